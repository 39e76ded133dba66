#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

// Every way of dividing a triangle or a tetrahedron, as one table.
//
// Within a cell, the places 0 to 3 are its corners and the place 4 + e is the midpoint of its edge
// e. A triangle is treated as the base of a tetrahedron whose apex, corner 3, does not exist.
namespace trinest::nested {

inline constexpr std::size_t place_count = 10;

constexpr std::size_t midpoint_place(std::size_t edge) {
    return 4 + edge;
}

/// A triangle has the first three edges. The edge opposite e in a tetrahedron is 5 − e.
inline constexpr std::array<std::array<std::uint8_t, 2>, 6> edge_ends = {
    {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}}};

constexpr std::uint8_t edge_between(std::size_t i, std::size_t j) {
    constexpr std::uint8_t edges[4][4] = {{0, 0, 1, 3}, {0, 0, 2, 4}, {1, 2, 0, 5}, {3, 4, 5, 0}};
    return edges[i][j];
}

/// A set of a cell's edges, one bit for each.
using EdgeMask = std::uint8_t;

constexpr EdgeMask edge_bit(std::size_t edge) {
    return static_cast<EdgeMask>(1U << edge);
}

/// The edges of the face opposite each corner.
inline constexpr std::array<EdgeMask, 4> face_edges = {0b110100, 0b101010, 0b011001, 0b000111};

template <class Visit>
constexpr void for_each_edge(EdgeMask edges, const Visit& visit) {
    for (unsigned rest = edges; rest != 0; rest &= rest - 1)
        visit(static_cast<std::uint8_t>(std::countr_zero(rest)));
}

/// Whether a tetrahedron can halve just these edges and stay conforming: none, one, two, or the
/// three of a face. Any other set calls for all six (González Yuste 2007, §3).
constexpr bool has_transient_pattern(EdgeMask edges) {
    return std::popcount(edges) <= 2 || edges == face_edges[0] || edges == face_edges[1] ||
           edges == face_edges[2] || edges == face_edges[3];
}

/// The places of a child's corners.
using ChildPlaces = std::array<std::uint8_t, 4>;

/// The children of a cell. Each has the cell's orientation.
struct Pattern {
    std::uint8_t size = 0;
    std::array<ChildPlaces, 8> children{};
};

using PatternTable = std::array<std::array<Pattern, 6>, 64>;
extern const PatternTable pattern_table;

/// The division that halves these edges. For one or two edges, `choice` is the one halved first,
/// and the first child of a bisection keeps that edge's first end. For all six, the inner diagonal
/// joins the midpoints of the edges `choice` and 5 − `choice`. With no edge, the one child is the
/// cell itself.
inline const Pattern& division_pattern(EdgeMask edges, std::size_t choice) {
    return pattern_table[edges][choice];
}

/// Weights on a cell's corners.
using Barycentric = std::array<double, 4>;

/// The same position as weights on the places of the child that holds it, in a division that
/// `has_transient_pattern`.
std::array<double, place_count> weights_in_pattern(EdgeMask edges, std::size_t choice,
                                                   const Barycentric& position);

} // namespace trinest::nested
