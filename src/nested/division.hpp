#pragma once

#include "nested/forest.hpp"

// What sets the schemes apart: where each divides a cell, and what the children inherit.
//
// Rivara's 4-T is two bisections: of the longest edge, then in each half of the edge that it took
// whole from its parent. Only quarters choose afresh, so a half that is refined later completes
// its parent's division, and every node has the lowest level it can (Plaza 1993, appendix).
namespace trinest::nested {

Cell make_root(const Forest& forest, std::span<const Index> corners);

/// The longest edge. Among those within 0.1% of it, one that has a midpoint is preferred, or
/// round-off would spread refinement across a mesh of isosceles triangles.
std::uint8_t longest_edge(const Forest& forest, const Cell& cell);

/// Sets `halved` and `choice` for a cell that is about to be divided.
void choose_division(const Forest& forest, Cell& cell);

/// Sets them for an undivided cell, to no edges or to those of some transient children.
void set_transient_edges(const Forest& forest, Cell& cell, EdgeMask edges);

/// Whether, under the regular scheme, halving these edges takes the full division.
inline bool needs_full_division(const Forest& forest, EdgeMask edges) {
    return edges == forest.all_edges() || !has_transient_pattern(edges);
}

/// Whether a cell with midpoints on these edges must be divided for the mesh to conform.
bool must_divide(const Forest& forest, const Cell& cell, EdgeMask edges);

/// Fills in the children of a cell whose division is chosen and whose midpoints exist. Several
/// threads may do so at once, for different cells.
void make_children(Forest& forest, Index parent, Index first_child);

} // namespace trinest::nested
