#include "mesh/resolution.hpp"

#include "trinest/mesh/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace trinest::mesh {

bool is_flat(std::span<const Point> points, std::span<const Index> cell, double roundings) {
    const double width = diameter(points, cell);
    const Point& corner = points[cell[0]];
    const double reach =
        width + std::max({std::abs(corner[0]), std::abs(corner[1]), std::abs(corner[2])});
    const double height = roundings * std::numeric_limits<double>::epsilon() * reach;
    const double largest_side = cell.size() == 3 ? width : width * width / 2;
    return measure(points, cell) * static_cast<double>(cell.size() - 1) <= height * largest_side;
}

} // namespace trinest::mesh
