#pragma once

#include "trinest/mesh/geometry.hpp"

namespace trinest::meshing {

/// A position, as barycentric weights in a cell.
struct PlaceInCell {
    Index cell = 0;
    std::array<double, 4> weights{};
    /// The least weight, which is negative outside the cell.
    double depth = 0;
};

/// Finds places in a valid mesh of plane triangles or tetrahedra, of any shape, by a tree of boxes.
class CellLocator {
public:
    /// Keeps a copy of the points and cells, of which there must be some.
    explicit CellLocator(const Mesh& mesh);

    /// The cell that holds a position. Just outside the mesh, it is a cell nearby.
    PlaceInCell locate(const Point& position) const;
    PlaceInCell place_in(Index cell, const Point& position) const;

    /// Interpolates one component of a point field.
    double value_at(const PlaceInCell& place, const Field& field, std::size_t component) const;

private:
    struct Branch {
        BoundingBox box;
        /// Its cells, as a range of `order_`.
        Index begin = 0;
        Index end = 0;
        /// The first child follows its parent. A leaf has zero here.
        Index second_child = 0;
    };

    void grow(Index begin, Index end, std::span<const Point> centres);
    void search(Index branch, const Point& position, double slack, PlaceInCell& best) const;

    std::vector<Point> points_;
    Simplices cells_;
    std::vector<Index> order_;
    std::vector<Branch> branches_;
};

/// The point fields of `from` at the points of `to`, which covers the same domain. A point on the
/// lip of a crack takes its value from its own side.
std::vector<Field> point_fields_on(const Mesh& to, const Mesh& from, const CellLocator& in_from);

/// The cell fields of `from` under the centroids of `to`.
std::vector<Field> cell_fields_on(const Mesh& to, const Mesh& from, const CellLocator& in_from);

} // namespace trinest::meshing
