#pragma once

#include "nested/forest.hpp"

namespace trinest::nested {

/// What a derefinement will keep. It starts as the initial mesh and only grows, and after every
/// call it is a conforming mesh again: conformity is only ever reached by keeping nodes.
class Survivors {
public:
    explicit Survivors(const Forest& forest);

    /// Keeps a node, with all that nesting and conformity then need.
    void keep_node(Index node);
    /// The same for the whole division of a cell.
    void keep_division(Index cell);

    bool has_node(Index node) const { return has_node_[node]; }
    /// In ascending order.
    std::vector<Index> nodes() const;
    /// For each cell, the edges that it still halves. A divided cell keeps its children only if
    /// these are all of its `halved` edges.
    std::span<const EdgeMask> edges() const { return edges_; }

    /// A divided cell that has gained a midpoint for transient children since it was last given,
    /// or `no_index`.
    Index next_partly_kept();

private:
    void add_node(Index node);
    void add_division(Index number);
    void add_edge(Index number, std::size_t edge);
    void close();

    const Forest& forest_;
    std::vector<bool> has_node_;
    std::vector<EdgeMask> edges_;
    /// Kept nodes whose cells have not yet been told.
    std::vector<Index> pending_;
    std::vector<Index> partly_kept_;
};

} // namespace trinest::nested
