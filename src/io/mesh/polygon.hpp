#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest::io {

inline constexpr std::size_t most_polygon_corners = 500;

/// Cuts a polygon, which need be neither convex nor quite flat, into triangles of its orientation.
std::vector<std::array<Index, 3>> triangulate_polygon(std::span<const Point> points,
                                                      std::vector<Index> ring);

} // namespace trinest::io
