#include "nested/leaves.hpp"

#include "mesh/sides.hpp"

#include <utility>

namespace trinest::nested {
namespace {

/// The side of a child that lies on a side of its parent, or `no_index`.
Index inherited_side(const ChildPlaces& child, std::size_t side) {
    Index inherited = no_index;
    for (Index k = 0; k < 4; ++k) {
        const std::size_t place = child[k];
        const bool on_side =
            place < 4 ? place != side : (face_edges[side] & edge_bit(place - 4)) != 0;
        if (!on_side && std::exchange(inherited, k) != no_index)
            return no_index;
    }
    return inherited;
}

/// Calls `visit(corners, side)` for each side of a leaf that lies on a side of the cell.
template <class Visit>
void for_each_piece(const Forest& forest, const Cell& cell, std::size_t side, const Visit& visit) {
    const PlacedNodes nodes = forest.placed_nodes(cell);
    const Pattern& pattern = cell.pattern();
    for (Index k = 0; k < pattern.size; ++k) {
        const Index inherited = inherited_side(pattern.children[k], side);
        if (inherited == no_index)
            continue;
        if (cell.is_divided())
            for_each_piece(forest, forest.cell(cell.first_child + k), inherited, visit);
        else
            visit(child_corners(nodes, pattern.children[k]), inherited);
    }
}

} // namespace

Simplices leaf_cells(const Forest& forest, std::span<const Tag> root_tags) {
    const std::size_t corners = forest.corner_count();
    Simplices cells{.corners = corners};
    cells.points.reserve(forest.leaf_count() * corners);
    cells.tags.reserve(forest.leaf_count());
    for (Index root = 0; root < forest.root_count(); ++root) {
        cells.tags.insert(cells.tags.end(), forest.leaves(forest.cell(root)), root_tags[root]);
        forest.for_each_undivided(root, [&](Index number) {
            for_each_leaf_of(forest, forest.cell(number), [&](const Corners& leaf) {
                for (std::size_t k = 0; k < corners; ++k)
                    cells.points.push_back(leaf[k]);
            });
        });
    }
    return cells;
}

Simplices leaf_facets(const Forest& forest, const Simplices& facets, std::span<const Index> sides) {
    const std::size_t corners = forest.corner_count();
    Simplices pieces{.corners = corners - 1};
    for (std::size_t facet = 0; facet < facets.size(); ++facet) {
        const Cell& root = forest.cell(static_cast<Index>(sides[facet] / corners));
        const std::size_t side = sides[facet] % corners;
        if (root.halved == 0) {
            pieces.add(facets[facet], facets.tags[facet]);
            continue;
        }
        const bool outward =
            mesh::same_orientation(facets[facet], side_points(forest.simplex(root), side));
        for_each_piece(forest, root, side, [&](const Corners& leaf, std::size_t leaf_side) {
            auto piece = side_points({leaf.data(), corners}, leaf_side);
            if (!outward)
                std::swap(piece[0], piece[1]);
            pieces.add({piece.data(), pieces.corners}, facets.tags[facet]);
        });
    }
    return pieces;
}

} // namespace trinest::nested
