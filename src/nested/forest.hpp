#pragma once

#include "nested/blocks.hpp"
#include "nested/patterns.hpp"
#include "nested/running_totals.hpp"
#include "trinest/mesh/topology.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <algorithm>

namespace trinest::nested {

/// A cell of any level. The fourth corner of a triangle is `no_index`.
using Corners = std::array<Index, 4>;
/// The nodes at a cell's places; see patterns.hpp.
using PlacedNodes = std::array<Index, place_count>;

struct Cell {
    Corners corners;
    /// For each corner, the next cell in that node's list.
    std::array<Index, 4> next_at_corner;
    Index parent;
    /// The children are consecutive. Transient children are not stored, so their parent has none.
    Index first_child;
    /// The leaves of the finest mesh within this cell.
    Index leaves;
    /// With `choice`, selects the `division_pattern` of the children, stored or transient. A cell
    /// that is bound to be bisected at a certain edge keeps that edge in `choice` from birth.
    EdgeMask halved;
    std::uint8_t choice;
    /// Marked tetrahedra: two bits for each face, giving the corner opposite its marked edge.
    std::uint8_t peaks;
    /// Marked tetrahedra: the flag. Bisected triangles: this is half of a 4-T division.
    bool flagged : 1;
    /// The rest are set only during a refinement.
    bool scheduled : 1;
    bool in_doubt : 1;
    bool count_stale : 1;

    bool is_divided() const { return first_child != no_index; }
    const Pattern& pattern() const { return division_pattern(halved, choice); }
    Edge edge(std::size_t e) const { return {corners[edge_ends[e][0]], corners[edge_ends[e][1]]}; }
};

inline Corners child_corners(const PlacedNodes& nodes, const ChildPlaces& child) {
    return {nodes[child[0]], nodes[child[1]], nodes[child[2]], nodes[child[3]]};
}

/// The cells of the initial mesh with all their descendants, and the nodes of all levels.
///
/// There are no edge or face records. Each node heads two linked lists: the cells that have it as
/// a corner, and the midpoints of the edges that it owns. An edge is owned by its newer end, whose
/// lists are short, and sit near each other in memory.
class Forest {
public:
    /// `scheme` is not `standard`.
    Forest(std::vector<Point> points, const Simplices& roots, Scheme scheme);

    Scheme scheme() const { return scheme_; }
    std::size_t corner_count() const { return corner_count_; }
    EdgeMask all_edges() const { return corner_count_ == 3 ? 0b111 : 0b111111; }
    /// How many children a divided cell has.
    Index family_size() const { return family_size_; }

    std::span<const Point> points() const { return points_; }
    Index node_count() const { return static_cast<Index>(points_.size()); }
    Index initial_node_count() const { return static_cast<Index>(valences_.size()); }
    const Edge& parent_edge(Index node) const { return nodes_[node].parents; }
    int level(Index node) const { return nodes_[node].level; }
    int depth() const { return depth_; }

    /// The node that halves an edge, or `no_index`. The ends may come in either order.
    Index midpoint(const Edge& edge) const;
    Index add_midpoint(const Edge& edge);
    void move_node(Index node, const Point& position) { points_[node] = position; }
    /// The end of an edge that has the fewer cells, as far as can be told without counting.
    Index owner(const Edge& edge) const;

    /// The roots come first.
    Index root_count() const { return root_count_; }
    Index cell_count() const { return static_cast<Index>(cells_.size()); }
    std::size_t undivided_count() const {
        return cell_count() - (cell_count() - root_count_) / family_size_;
    }
    Cell& cell(Index number) { return cells_[number]; }
    const Cell& cell(Index number) const { return cells_[number]; }
    std::span<const Index> simplex(const Cell& cell) const {
        return {cell.corners.data(), corner_count_};
    }
    /// The edges of a cell that have a midpoint.
    EdgeMask edges_with_midpoints(const Cell& cell) const;
    /// The corners, and the midpoints of the `halved` edges.
    PlacedNodes placed_nodes(const Cell& cell) const;

    /// Sets aside cells, and returns the first. The caller fills them in, then calls `link`.
    Index add_cells(std::size_t count);
    /// Puts a cell on the lists of its corners.
    void link(Index number);

    /// Calls `visit(number, corner)` for the cells of every level at a node.
    template <class Visit>
    void for_each_cell_at(Index node, const Visit& visit) const;
    /// Calls `visit(number, edge)` for the cells of every level that have an edge.
    template <class Visit>
    void for_each_cell_around(const Edge& edge, const Visit& visit) const;
    /// Calls `visit(number)` for the undivided cells within one, in the order of their leaves.
    template <class Visit>
    void for_each_undivided(Index number, const Visit& visit) const;

    std::size_t leaf_count() const { return leaf_count_; }
    struct LeafPlace {
        Index cell = 0;
        /// Which child of that undivided cell's pattern.
        Index child = 0;
    };
    LeafPlace locate(Index leaf) const;
    /// Notes that a cell has gained leaves. `recount` then visits only such cells and their
    /// ancestors.
    void note_growth(Index number);
    void recount();

    /// Keeps the listed nodes, in ascending order, and lets each cell halve only the edges given.
    /// Together these must describe a conforming mesh. Closes the gaps in all numbers.
    void prune(std::span<const Index> kept_nodes, std::span<const EdgeMask> kept_edges);

private:
    struct Node {
        Edge parents;
        int level;
        Index first_cell;
        Index first_midpoint;
        /// The next midpoint in the list of its parent edge's owner.
        Index next_midpoint;
    };

    static std::size_t corner_of(const Cell& cell, Index node) {
        const Corners& corners = cell.corners;
        return (corners[1] == node) + 2U * (corners[2] == node) + 3U * (corners[3] == node);
    }

    void list_midpoint(Index node);
    Index recount(Index number);
    void count_all_leaves();
    std::vector<Index> prune_nodes(std::span<const Index> kept_nodes);
    void prune_cells(std::span<const EdgeMask> kept_edges, std::span<const Index> new_number);

    Scheme scheme_;
    std::size_t corner_count_;
    Index family_size_;
    Index root_count_;
    std::vector<Point> points_;
    Blocks<Node> nodes_;
    /// How many roots meet at each initial node.
    std::vector<Index> valences_;
    int depth_ = 0;
    Blocks<Cell> cells_;
    std::size_t leaf_count_ = 0;
    RunningTotals leaves_by_root_;
    std::vector<Index> grown_roots_;
};

inline Index Forest::owner(const Edge& edge) const {
    const Index newer = std::max(edge[0], edge[1]);
    const Index older = std::min(edge[0], edge[1]);
    return newer < valences_.size() && valences_[older] < valences_[newer] ? older : newer;
}

inline Index Forest::midpoint(const Edge& edge) const {
    const Edge sorted = {std::min(edge[0], edge[1]), std::max(edge[0], edge[1])};
    for (Index node = nodes_[owner(edge)].first_midpoint; node != no_index;) {
        const Node& record = nodes_[node];
        if (record.parents[0] == sorted[0] && record.parents[1] == sorted[1])
            return node;
        node = record.next_midpoint;
    }
    return no_index;
}

template <class Visit>
void Forest::for_each_cell_at(Index node, const Visit& visit) const {
    for (Index number = nodes_[node].first_cell; number != no_index;) {
        const Cell& at = cells_[number];
        const std::size_t corner = corner_of(at, node);
        visit(number, corner);
        number = at.next_at_corner[corner];
    }
}

template <class Visit>
void Forest::for_each_cell_around(const Edge& edge, const Visit& visit) const {
    const Index near = owner(edge);
    const Index far = near == edge[0] ? edge[1] : edge[0];
    for_each_cell_at(near, [&](Index number, std::size_t corner) {
        const Cell& at = cells_[number];
        if (const std::size_t other = corner_of(at, far); at.corners[other] == far)
            visit(number, edge_between(corner, other));
    });
}

template <class Visit>
void Forest::for_each_undivided(Index number, const Visit& visit) const {
    const Index first = cells_[number].first_child;
    if (first == no_index) {
        visit(number);
        return;
    }
    for (Index child = first; child < first + family_size_; ++child)
        for_each_undivided(child, visit);
}

} // namespace trinest::nested
