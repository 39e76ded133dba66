#pragma once

#include "nested/forest.hpp"

namespace trinest::nested {

/// No node has a higher level. Powers of such small lengths are still far from underflow.
inline constexpr int deepest_level = 120;

/// Undivided cells that the caller wants divided.
struct MarkedCells {
    std::vector<Index> cells;
    std::vector<Mark> marks;

    void add(Index cell, Mark mark) {
        if (mark == Mark::none)
            return;
        cells.push_back(cell);
        marks.push_back(mark);
    }
};

/// Divides the cells, and whatever else keeps the mesh conforming. New nodes are at the middle of
/// their edges. Returns how many marks were on cells too small to divide.
std::size_t refine_cells(Forest& forest, MarkedCells marked);

} // namespace trinest::nested
