#include "nested/forest.hpp"

#include "mesh/vectors.hpp"
#include "nested/division.hpp"

namespace trinest::nested {

Forest::Forest(std::span<const Point> points, const Simplices& roots, Scheme scheme)
    : scheme_(scheme), corner_count_(roots.corners),
      family_shift_(scheme == Scheme::bisection ? 1 : static_cast<Index>(roots.corners - 1)),
      midpoints_per_family_(family_shift_ * (family_shift_ + 1) / 2),
      initial_node_count_(static_cast<Index>(points.size())),
      root_count_(static_cast<Index>(roots.size())),
      roots_at_(simplices_at_points(roots, points.size())), points_(points) {
    for (Index node = 0; node < initial_node_count_; ++node)
        nodes_.push_back({.parents = {node, node}});
    for (Index root = 0; root < root_count_; ++root)
        cells_.push_back(make_root(*this, roots[root]));
    count_all_leaves();
}

Index Forest::add_midpoint(Edge edge) {
    const Index node = node_count();
    const Index older = std::min(edge[0], edge[1]);
    const Index newer = std::max(edge[0], edge[1]);
    points_.push_back(mesh::middle(points_[older], points_[newer]));
    nodes_.push_back({{older, newer}, std::max(level(older), level(newer)) + 1});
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

/// The child at the first end of a halved edge has the midpoint where the other end was.
Index Forest::stored_midpoint(const Cell& divided, std::size_t edge) const {
    const Index child = scheme_ == Scheme::bisection ? 0 : edge_ends[edge][0];
    return cells_[divided.first_child + child].corners[edge_ends[edge][1]];
}

PlacedNodes Forest::placed_nodes(const Cell& cell) const {
    PlacedNodes nodes{cell.corners[0], cell.corners[1], cell.corners[2], cell.corners[3]};
    for_each_edge(cell.halved, [&](std::size_t edge) {
        nodes[midpoint_place(edge)] =
            cell.is_divided() ? stored_midpoint(cell, edge) : midpoint(cell.edge(edge));
    });
    return nodes;
}

Index Forest::add_families(std::size_t count) {
    const Index first = cell_count();
    cells_.resize(first + count * family_size());
    families_.resize(families_.size() + count);
    family_links_.resize(families_.size() * midpoints_per_family_);
    return first;
}

void Forest::link_children(Index parent) {
    const Cell& divided = cells_[parent];
    const Index family = family_of(divided.first_child);
    families_[family] = {.parent = parent};
    Index link = family * midpoints_per_family_;
    for_each_edge(divided.halved, [&](std::size_t edge) {
        Node& node = nodes_[stored_midpoint(divided, edge)];
        family_links_[link] = std::exchange(node.first_family_link, link);
        ++link;
    });
}

Forest::LeafPlace Forest::locate(Index leaf) const {
    auto [number, offset] = leaves_by_root_.find(leaf);
    while (cells_[number].is_divided())
        for (number = cells_[number].first_child; offset >= leaves(cells_[number]); ++number)
            offset -= leaves(cells_[number]);
    return {number, offset};
}

void Forest::recount(std::vector<Index> regrouped) {
    // Past some share of the forest, one sweep is quicker than climbing from every change.
    const std::size_t changes = families_.size() - counted_families_ + regrouped.size();
    if (changes * family_size() * static_cast<std::size_t>(depth_ + 1) > cells_.size()) {
        count_all_leaves();
        return;
    }
    for (auto family = static_cast<Index>(families_.size()); family-- > counted_families_;) {
        count_family(family);
        if (families_[family].parent < first_cell_of(counted_families_))
            regrouped.push_back(families_[family].parent);
    }
    for (const Index number : regrouped)
        count_ancestors(number);
    counted_families_ = static_cast<Index>(families_.size());
}

void Forest::count_family(Index family) {
    Index sum = 0;
    for (Index k = 0; k < family_size(); ++k)
        sum += leaves(cells_[first_cell_of(family) + k]);
    families_[family].leaves = sum;
}

void Forest::count_ancestors(Index number) {
    for (; number >= root_count_; number = parent(number))
        count_family(family_of(number));
    leaves_by_root_.set(number, leaves(cells_[number]));
}

void Forest::count_all_leaves() {
    counted_families_ = static_cast<Index>(families_.size());
    for (Index family = counted_families_; family-- > 0;)
        count_family(family);
    std::vector<Index> counts(root_count_);
    for (Index root = 0; root < root_count_; ++root)
        counts[root] = leaves(cells_[root]);
    leaves_by_root_ = RunningTotals(std::move(counts));
}

void Forest::prune(std::span<const Index> kept_nodes, std::span<const EdgeMask> kept_edges) {
    const std::vector<Index> new_number = prune_nodes(kept_nodes);
    prune_cells(kept_edges, new_number);
    families_.truncate(family_of(cell_count()));
    family_links_.truncate(families_.size() * midpoints_per_family_);
    for (Index family = 0; family < families_.size(); ++family)
        link_children(families_[family].parent);
    count_all_leaves();
}

std::vector<Index> Forest::prune_nodes(std::span<const Index> kept_nodes) {
    std::vector<Index> new_number(kept_nodes.back() + 1);
    depth_ = 0;
    for (Index node = 0; node < kept_nodes.size(); ++node) {
        const Index old = kept_nodes[node];
        new_number[old] = node;
        const Edge& ends = parent_edge(old);
        points_[node] = points_[old];
        nodes_[node] = {{new_number[ends[0]], new_number[ends[1]]}, level(old)};
        if (node >= initial_node_count_)
            list_midpoint(node);
    }
    nodes_.truncate(kept_nodes.size());
    points_.truncate(kept_nodes.size());
    return new_number;
}

/// Slides the surviving cells down in place. A parent comes before its children, so it can tell
/// them its new number before they move, and they then tell it theirs.
void Forest::prune_cells(std::span<const EdgeMask> kept_edges, std::span<const Index> new_number) {
    std::vector<bool> family_survives(families_.size());
    Index count = 0;
    const auto move_down = [&](Index old) {
        Cell& moved = cells_[count] = cells_[old];
        for (std::size_t k = 0; k < corner_count_; ++k)
            moved.corners[k] = new_number[moved.corners[k]];
        if (kept_edges[old] != moved.halved) {
            moved.first_child = no_index;
            set_transient_edges(*this, moved, kept_edges[old]);
        } else if (moved.is_divided()) {
            family_survives[family_of(moved.first_child)] = true;
            families_[family_of(moved.first_child)].parent = count;
        }
        ++count;
    };
    for (Index root = 0; root < root_count_; ++root)
        move_down(root);
    for (Index family = 0; family < family_survives.size(); ++family) {
        if (!family_survives[family])
            continue;
        cells_[families_[family].parent].first_child = count;
        families_[family_of(count)] = families_[family];
        for (Index k = 0; k < family_size(); ++k)
            move_down(first_cell_of(family) + k);
    }
    cells_.truncate(count);
}

} // namespace trinest::nested
