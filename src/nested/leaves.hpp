#pragma once

#include "nested/forest.hpp"

// The finest mesh. Leaves are numbered root by root, and depth first within each.
namespace trinest::nested {

/// Calls `visit(corners)` for each leaf of an undivided cell: itself, or its transient children.
template <class Visit>
void for_each_leaf_of(const Forest& forest, const Cell& cell, const Visit& visit) {
    if (cell.halved == 0) {
        visit(cell.corners);
        return;
    }
    const PlacedNodes nodes = forest.placed_nodes(cell);
    const Pattern& pattern = cell.pattern();
    for (std::size_t k = 0; k < pattern.size; ++k)
        visit(child_corners(nodes, pattern.children[k]));
}

/// Each leaf takes the tag of its root.
Simplices leaf_cells(const Forest& forest, std::span<const Tag> root_tags);

/// The pieces of each initial facet, with its tag and orientation. `sides` are the `facet_sides`
/// of the initial mesh.
Simplices leaf_facets(const Forest& forest, const Simplices& facets, std::span<const Index> sides);

} // namespace trinest::nested
