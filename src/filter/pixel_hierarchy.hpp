#pragma once

#include "fem/coarsening.hpp"

#include <array>

namespace trinest::filter {

/// Column and row.
using Pixel = std::array<int, 2>;

/// Some pixels as nodes of the image's hierarchy, numbered as multigrid wants them: parents first.
struct PixelHierarchy {
    /// `pixels` are in raster order. One that lacks a parent among them is an initial node.
    explicit PixelHierarchy(const std::vector<Pixel>& pixels);

    std::vector<Index> pixel_to_node;
    fem::ParentEdges parents;
};

} // namespace trinest::filter
