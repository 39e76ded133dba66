#include "trinest/mesh/geometry.hpp"

#include "mesh/vectors.hpp"

#include <algorithm>

namespace trinest {

bool is_surface(const Mesh& mesh) {
    return mesh.dimension() == 2 &&
           std::ranges::any_of(mesh.points, [](const Point& point) { return point[2] != 0; });
}

double measure(std::span<const Point> points, std::span<const Index> simplex) {
    const Point& a = points[simplex[0]];
    const Point& b = points[simplex[1]];
    if (simplex.size() == 2)
        return std::sqrt(mesh::squared_distance(a, b));
    if (simplex.size() == 3)
        return mesh::length(mesh::triangle_normal(a, b, points[simplex[2]])) / 2;
    return std::abs(signed_measure(points, simplex));
}

double signed_measure(std::span<const Point> points, std::span<const Index> cell) {
    const Point& first = points[cell[0]];
    const Point normal = mesh::triangle_normal(first, points[cell[1]], points[cell[2]]);
    if (cell.size() == 3)
        return normal[2] / 2;
    return mesh::dot(normal, mesh::difference(points[cell[3]], first)) / 6;
}

double total_measure(std::span<const Point> points, const Simplices& simplices) {
    double total = 0;
    for (std::size_t i = 0; i < simplices.size(); ++i)
        total += measure(points, simplices[i]);
    return total;
}

double diameter(std::span<const Point> points, std::span<const Index> simplex) {
    double longest = 0;
    for (std::size_t j = 1; j < simplex.size(); ++j)
        for (std::size_t i = 0; i < j; ++i)
            longest =
                std::max(longest, mesh::squared_distance(points[simplex[i]], points[simplex[j]]));
    return std::sqrt(longest);
}

Point centroid(std::span<const Point> points, std::span<const Index> simplex) {
    Point sum{};
    for (const Index point : simplex)
        sum = mesh::moved(sum, points[point], 1);
    for (double& coordinate : sum)
        coordinate /= static_cast<double>(simplex.size());
    return sum;
}

BoundingBox bounding_box(std::span<const Point> points) {
    if (points.empty())
        return {};
    BoundingBox box{points[0], points[0]};
    for (const Point& point : points) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            box.low[axis] = std::min(box.low[axis], point[axis]);
            box.high[axis] = std::max(box.high[axis], point[axis]);
        }
    }
    return box;
}

} // namespace trinest
