#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest::meshing {

/// Rights the tetrahedra that pressing a box onto a cliff has flattened or inverted, by moving
/// nodes straight up or down. Unlike smoothing, it may therefore move those on the box's sides.
/// `box` holds the points before the pressing; those on its floor and top stay.
void restack(Mesh& mesh, std::span<const Point> box);

} // namespace trinest::meshing
