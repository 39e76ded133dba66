#pragma once

#include "nested/forest.hpp"

#include <map>

namespace trinest::nested {

/// The edges of an initial plane mesh that stand for curves.
class CurvedEdges {
public:
    /// Tag 0 also takes in the boundary that no facet lists. Throws InputError if no facet has the
    /// tag.
    void add(const Mesh& initial, Tag tag, Projection projection);

    /// Moves the nodes from `first` on onto their curves. Returns how many had to stay behind.
    std::size_t project_nodes(Forest& forest, Index first) const;

private:
    const Projection* curve_of(const Forest& forest, Index node) const;

    std::map<Edge, Tag> tags_;
    std::map<Tag, Projection> projections_;
};

} // namespace trinest::nested
