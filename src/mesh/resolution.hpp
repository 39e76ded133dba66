#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest::mesh {

/// Whether a cell's least height is within so many rounding errors of its coordinates.
bool is_flat(std::span<const Point> points, std::span<const Index> cell, double roundings = 1);

} // namespace trinest::mesh
