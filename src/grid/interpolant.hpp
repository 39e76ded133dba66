#pragma once

#include "trinest/grid/derefine.hpp"

#include <functional>

namespace trinest::grid {

/// Takes the interpolant at each pixel of a row. It is NaN where the sample is missing.
using RowVisitor = std::function<void(int y, int channel, std::span<const double> values)>;

/// Evaluates the mesh at every pixel, one channel after the other and the rows in parallel.
void for_each_interpolated_row(const Image& image, const DerefinedGrid& grid,
                               const RowVisitor& visit);

} // namespace trinest::grid
