#pragma once

#include "codec/labels/binary_coder.hpp"
#include "codec/plane.hpp"

// Codes pictures that are made of flat patches: masks, depth maps and drawings. Interpolation
// serves them badly, so each pixel is compared, in raster order, with the labels around it.
namespace trinest::codec {

inline constexpr std::uint32_t most_labels = 1 << 16;

/// Entries of `width` numbers each.
struct Palette {
    std::size_t width = 1;
    std::vector<std::uint32_t> values{};

    std::uint32_t size() const { return static_cast<std::uint32_t>(values.size() / width); }
};

/// Writes or reads a palette of 1 to `most_labels` entries, as differences between neighbours.
void code_palette(BinaryCoder& coder, Palette& palette);

/// Writes or reads labels below `label_count`. The plane has its size already.
void code_labels(BinaryCoder& coder, Plane<std::uint32_t>& labels, std::uint32_t label_count);

} // namespace trinest::codec
