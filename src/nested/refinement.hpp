#pragma once

#include "nested/forest.hpp"

namespace trinest::nested {

/// No node has a higher level. Powers of such small lengths are still far from underflow.
inline constexpr int deepest_level = 120;

/// An undivided cell that the caller wants divided.
struct MarkedCell {
    Index cell = 0;
    Mark mark = Mark::none;
};

/// Divides the cells, and whatever else keeps the mesh conforming. New nodes are at the middle of
/// their edges. Returns how many marks were on cells too small to divide.
std::size_t refine_cells(Forest& forest, std::vector<MarkedCell> marked);

} // namespace trinest::nested
