#pragma once

#include "codec/hierarchy/hierarchy.hpp"
#include "trinest/codec/codec.hpp"

namespace trinest::codec {

/// Cuts an image into subtrees of its hierarchy. Neighbouring tiles both hold their border, so that
/// each can be decoded alone and together they are one conforming mesh.
class Tiling {
public:
    /// Throws InputError if the size is not one that the format allows for this image.
    Tiling(const ImageInfo& info, int tile_size);

    /// Smaller tiles share work better, larger ones compress better.
    static int suitable_size(const ImageInfo& info, Effort effort);

    int size() const { return 1 << levels_; }
    int columns() const { return count_along(width_); }
    int rows() const { return count_along(height_); }
    TileShape tile(int column, int row) const;

    /// The pixels that a tile decodes to: all but its last column and row, unless the image ends
    /// there.
    PixelRegion own_pixels(int column, int row) const;
    int column_of(int x) const { return std::min(x >> levels_, columns() - 1); }
    int row_of(int y) const { return std::min(y >> levels_, rows() - 1); }

    /// How many rows of tiles to hold in memory at once.
    int rows_per_band() const { return rows_per_band_; }

private:
    int count_along(int pixels) const { return std::max(1, (pixels + size() - 2) >> levels_); }

    int width_;
    int height_;
    int levels_;
    int rows_per_band_ = 1;
};

} // namespace trinest::codec
