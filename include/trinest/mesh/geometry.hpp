#pragma once

#include "trinest/mesh/mesh.hpp"

// A simplex is two, three or four point numbers, such as `mesh.cells[i]` or `mesh.facets[i]`.
namespace trinest {

/// Whether the mesh is of triangles that leave the plane z = 0.
bool is_surface(const Mesh& mesh);

/// The length, area or volume, which is never negative.
double measure(std::span<const Point> points, std::span<const Index> simplex);

/// The area of a triangle as seen from above, or the volume of a tetrahedron. It is negative if
/// the cell is inverted.
double signed_measure(std::span<const Point> points, std::span<const Index> cell);

/// The sum of the simplices' measures.
double total_measure(std::span<const Point> points, const Simplices& simplices);

/// The length of the longest edge.
double diameter(std::span<const Point> points, std::span<const Index> simplex);

Point centroid(std::span<const Point> points, std::span<const Index> simplex);

struct BoundingBox {
    Point low{};
    Point high{};
};

/// The smallest box around the points, or the origin if there are none.
BoundingBox bounding_box(std::span<const Point> points);

} // namespace trinest
