#pragma once

#include "trinest/grid/node_set.hpp"

#include <algorithm>
#include <bit>

namespace trinest::grid {

/// A position on the lattice, in pixels, or the difference of two.
struct Node {
    int x = 0;
    int y = 0;

    friend bool operator==(Node, Node) = default;
    friend Node operator+(Node a, Node b) { return {a.x + b.x, a.y + b.y}; }
    friend Node operator-(Node a, Node b) { return {a.x - b.x, a.y - b.y}; }
};

inline std::int64_t cross(Node a, Node b) {
    return std::int64_t{a.x} * b.y - std::int64_t{a.y} * b.x;
}

/// The corner of the meshed rectangle that is opposite the origin.
inline Node far_corner(const NodeSet& nodes) {
    return {std::max(nodes.width() - 1, 1), std::max(nodes.height() - 1, 1)};
}

/// From node (i, j) of a level's plane to one end of its parent edge, in that level's steps.
inline Node half_parent_edge(int i, int j) {
    if (j % 2 == 0)
        return {1, 0};
    if (i % 2 == 0)
        return {0, 1};
    return {1, (i / 2 + j / 2) % 2 == 0 ? 1 : -1};
}

inline constexpr std::uint64_t even_columns = 0x5555555555555555;
inline constexpr std::uint64_t odd_columns = ~even_columns;

/// The bits of a row's word that stand for its first `columns` columns.
inline std::uint64_t leading_columns(std::size_t word, int columns) {
    const std::int64_t count = columns - static_cast<std::int64_t>(word) * 64;
    if (count >= 64)
        return ~std::uint64_t{0};
    return count <= 0 ? 0 : (std::uint64_t{1} << count) - 1;
}

/// The columns of row j of a plane that hold nodes of that very level.
inline std::uint64_t own_columns(const NodeSet& nodes, int level, int j) {
    return level == nodes.top_level() || j % 2 == 1 ? ~std::uint64_t{0} : odd_columns;
}

/// Calls `visit(column)` for each set bit of word number `word` of a row.
template <class Visitor>
void for_each_bit(std::uint64_t bits, std::size_t word, Visitor&& visit) {
    for (; bits != 0; bits &= bits - 1)
        visit(static_cast<int>(word) * 64 + std::countr_zero(bits));
}

/// Calls `visit(level, j, word, bits)` on the words that hold the set's nodes up to `last`, coarse
/// levels first. Each node is in the `bits` of one call.
template <class Visitor>
void for_each_word(const NodeSet& nodes, Node last, Visitor&& visit) {
    for (int level = nodes.top_level(); level >= 0; --level) {
        const BitPlane& plane = nodes.plane(level);
        for (int j = 0; j < plane.rows() && j <= last.y >> level; ++j) {
            const auto row = plane.row(j);
            const std::uint64_t own = own_columns(nodes, level, j);
            for (std::size_t word = 0; word < row.size(); ++word)
                visit(level, j, word,
                      row[word] & own & leading_columns(word, (last.x >> level) + 1));
        }
    }
}

/// The corner of the whole lattice that is opposite the origin.
inline Node lattice_corner(const NodeSet& nodes) {
    return {2 << nodes.top_level(), 2 << nodes.top_level()};
}

/// The first half of closing a level: a side's midpoint pins the centres of the cells beside it.
void pin_centres(NodeSet& nodes, int level);

/// The second half: a cell's centre pins its corners, which are nodes of the coarser levels.
void pin_corners(NodeSet& nodes, int level);

} // namespace trinest::grid
