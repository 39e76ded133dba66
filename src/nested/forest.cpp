#include "nested/forest.hpp"

#include "mesh/vectors.hpp"
#include "nested/division.hpp"

#include <utility>

namespace trinest::nested {

Forest::Forest(std::vector<Point> points, const Simplices& roots, Scheme scheme)
    : scheme_(scheme), corner_count_(roots.corners),
      family_size_(scheme == Scheme::bisection ? 2 : 1U << (roots.corners - 1)),
      root_count_(static_cast<Index>(roots.size())), points_(std::move(points)),
      valences_(points_.size()) {
    for (Index node = 0; node < points_.size(); ++node)
        nodes_.push_back({{node, node}, 0, no_index, no_index, no_index});
    for (const Index node : roots.points)
        ++valences_[node];
    for (Index root = 0; root < root_count_; ++root) {
        cells_.push_back(make_root(*this, roots[root]));
        link(root);
    }
    count_all_leaves();
}

Index Forest::add_midpoint(const Edge& edge) {
    const Index node = node_count();
    const auto [older, newer] = std::minmax(edge[0], edge[1]);
    const int node_level = std::max(level(older), level(newer)) + 1;
    points_.push_back(mesh::middle(points_[older], points_[newer]));
    nodes_.push_back({{older, newer}, node_level, no_index, no_index, no_index});
    list_midpoint(node);
    return node;
}

void Forest::list_midpoint(Index node) {
    Node& record = nodes_[node];
    record.next_midpoint = std::exchange(nodes_[owner(record.parents)].first_midpoint, node);
    depth_ = std::max(depth_, record.level);
}

EdgeMask Forest::edges_with_midpoints(const Cell& cell) const {
    EdgeMask found = 0;
    for_each_edge(all_edges(), [&](std::size_t edge) {
        if (midpoint(cell.edge(edge)) != no_index)
            found |= edge_bit(edge);
    });
    return found;
}

PlacedNodes Forest::placed_nodes(const Cell& cell) const {
    PlacedNodes nodes{cell.corners[0], cell.corners[1], cell.corners[2], cell.corners[3]};
    // The child at the first end of a halved edge has the midpoint where the other end was.
    for_each_edge(cell.halved, [&](std::size_t edge) {
        Index& node = nodes[midpoint_place(edge)];
        if (cell.is_divided()) {
            const Index child = scheme_ == Scheme::bisection ? 0 : edge_ends[edge][0];
            node = cells_[cell.first_child + child].corners[edge_ends[edge][1]];
        } else {
            node = midpoint(cell.edge(edge));
        }
    });
    return nodes;
}

Index Forest::add_cells(std::size_t count) {
    const Index first = cell_count();
    cells_.resize(first + count);
    return first;
}

void Forest::link(Index number) {
    Cell& linked = cells_[number];
    for (std::size_t k = 0; k < corner_count_; ++k)
        linked.next_at_corner[k] = std::exchange(nodes_[linked.corners[k]].first_cell, number);
}

Forest::LeafPlace Forest::locate(Index leaf) const {
    auto [number, offset] = leaves_by_root_.find(leaf);
    while (cells_[number].is_divided())
        for (number = cells_[number].first_child; offset >= cells_[number].leaves; ++number)
            offset -= cells_[number].leaves;
    return {number, offset};
}

void Forest::note_growth(Index number) {
    while (number != no_index && !cells_[number].count_stale) {
        cells_[number].count_stale = true;
        if (number < root_count_)
            grown_roots_.push_back(number);
        number = cells_[number].parent;
    }
}

void Forest::recount() {
    for (const Index root : std::exchange(grown_roots_, {})) {
        const Index before = cells_[root].leaves;
        const Index gained = recount(root) - before;
        leaves_by_root_.add(root, gained);
        leaf_count_ += gained;
    }
}

Index Forest::recount(Index number) {
    Cell& counted = cells_[number];
    if (!counted.count_stale)
        return counted.leaves;
    counted.count_stale = false;
    if (!counted.is_divided())
        return counted.leaves = counted.pattern().size;
    counted.leaves = 0;
    for (Index k = 0; k < family_size_; ++k)
        counted.leaves += recount(counted.first_child + k);
    return counted.leaves;
}

/// Expects the undivided cells to have their counts, and the others zero.
void Forest::count_all_leaves() {
    for (Index number = cell_count(); number-- > root_count_;)
        cells_[cells_[number].parent].leaves += cells_[number].leaves;
    std::vector<Index> counts(root_count_);
    leaf_count_ = 0;
    for (Index root = 0; root < root_count_; ++root) {
        counts[root] = cells_[root].leaves;
        leaf_count_ += counts[root];
    }
    leaves_by_root_ = RunningTotals(std::move(counts));
}

void Forest::prune(std::span<const Index> kept_nodes, std::span<const EdgeMask> kept_edges) {
    const std::vector<Index> new_number = prune_nodes(kept_nodes);
    prune_cells(kept_edges, new_number);
    count_all_leaves();
}

std::vector<Index> Forest::prune_nodes(std::span<const Index> kept_nodes) {
    std::vector<Index> new_number(node_count());
    depth_ = 0;
    for (Index node = 0; node < kept_nodes.size(); ++node) {
        const Index old = kept_nodes[node];
        new_number[old] = node;
        const Edge parents = {new_number[parent_edge(old)[0]], new_number[parent_edge(old)[1]]};
        points_[node] = points_[old];
        nodes_[node] = {parents, level(old), no_index, no_index, no_index};
        if (node >= initial_node_count())
            list_midpoint(node);
    }
    nodes_.resize(kept_nodes.size());
    points_.resize(kept_nodes.size());
    if (points_.size() < points_.capacity() / 4)
        points_.shrink_to_fit();
    return new_number;
}

/// Slides the surviving cells down in place. A parent always comes before its children, so it can
/// tell them its new number before they move, and they tell it theirs.
void Forest::prune_cells(std::span<const EdgeMask> kept_edges, std::span<const Index> new_number) {
    std::vector<bool> survives(cell_count());
    std::fill_n(survives.begin(), root_count_, true);
    Index count = 0;
    for (Index old = 0; old < survives.size(); ++old) {
        if (!survives[old])
            continue;
        const Index number = count++;
        Cell& moved = cells_[number] = cells_[old];
        if (moved.parent != no_index && cells_[moved.parent].first_child == old)
            cells_[moved.parent].first_child = number;
        for (std::size_t k = 0; k < corner_count_; ++k)
            moved.corners[k] = new_number[moved.corners[k]];
        link(number);

        if (kept_edges[old] != moved.halved) {
            moved.first_child = no_index;
            set_transient_edges(*this, moved, kept_edges[old]);
        }
        moved.leaves = moved.is_divided() ? 0 : moved.pattern().size;
        for (Index k = 0; moved.is_divided() && k < family_size_; ++k) {
            survives[moved.first_child + k] = true;
            cells_[moved.first_child + k].parent = number;
        }
    }
    cells_.resize(count);
}

} // namespace trinest::nested
