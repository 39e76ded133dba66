#pragma once

#include "trinest/grid/derefine.hpp"

namespace trinest::grid {

/// The closed set of the nodes that the constraints keep.
NodeSet constrained_nodes(const Image& image, const GridConstraints& constraints);

/// Adds to `kept` the nodes that cannot go at this tolerance, and closes it. If `candidates` is
/// given, no node outside it is tested: it must be the result of a tighter tolerance.
void keep_needed_nodes(NodeSet& kept, const Image& image, const Tolerance& tolerance,
                       const NodeSet* candidates = nullptr);

/// The number of points of the clipped mesh that have a valid sample.
std::size_t valid_point_count(const Image& image, const NodeSet& nodes);

} // namespace trinest::grid
