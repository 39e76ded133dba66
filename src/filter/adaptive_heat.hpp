#pragma once

#include "filter/plane.hpp"

#include <functional>

namespace trinest::filter {

/// Takes the heat equation to the time `end` on planes whose values lie within `span`. It drops the
/// levels that ε does not need, and derefines the rest as the planes smooth. It steps without a
/// matrix while the mesh is dense, and then with multigrid. Returns the number of steps.
int diffuse_adaptively(Planes& u, const Plane& open, double end, double span, double epsilon,
                       const std::function<void(double fraction)>& done);

} // namespace trinest::filter
