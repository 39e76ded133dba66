#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest::meshing {

/// Gives the point fields the values that they had at each node's new place. The mesh must have
/// been valid with its nodes at `former_points`.
void resample_point_fields(Mesh& mesh, std::span<const Point> former_points);

} // namespace trinest::meshing
