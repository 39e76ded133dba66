#pragma once

#include "filter/plane.hpp"

#include <functional>

namespace trinest::filter {

/// Takes the heat equation to the time `end`, derefining at ε as the planes smooth. It
/// steps on the pixels while the mesh is dense, and then on the mesh, with multigrid. Returns the
/// number of steps.
int diffuse_adaptively(Planes& u, const Plane& open, double end, double epsilon,
                       const std::function<void(double fraction)>& done);

} // namespace trinest::filter
