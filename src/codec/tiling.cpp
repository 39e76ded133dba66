#include "codec/tiling.hpp"

#include "codec/hierarchy/row.hpp"

#include <fmt/core.h>

namespace trinest::codec {
namespace {

constexpr std::size_t usual_band_bytes = std::size_t{32} << 20;
constexpr std::size_t largest_band_bytes = std::size_t{1} << 30;
constexpr int largest_size = 1 << largest_tile_levels;

/// The size of the least lattice that covers the image. No tile is larger.
int lattice_size(const ImageInfo& info) {
    return static_cast<int>(
        std::bit_ceil<unsigned>(std::max({2, info.width - 1, info.height - 1})));
}

std::size_t tile_row_bytes(const ImageInfo& info, int size) {
    return info.row_bytes() * std::min(size + 1, info.height);
}

} // namespace

Tiling::Tiling(const ImageInfo& info, int tile_size)
    : width_(info.width), height_(info.height), levels_(std::countr_zero<unsigned>(tile_size)) {
    if (tile_size < 2 || tile_size > std::min(largest_size, lattice_size(info)))
        throw_damaged("the tile size is impossible");
    const std::size_t bytes = tile_row_bytes(info, tile_size);
    if (bytes > largest_band_bytes)
        throw InputError(fmt::format("a row of tiles would take {} bytes, past the limit of {}",
                                     bytes, largest_band_bytes));
    rows_per_band_ = static_cast<int>(std::clamp<std::size_t>(usual_band_bytes / bytes, 1, rows()));
}

int Tiling::suitable_size(const ImageInfo& info, Effort effort) {
    const bool is_thin = std::min(info.width, info.height) < 64;
    const bool is_small_picture = info.type == SampleType::uint8 && info.pixel_count() < (1 << 21);
    int size = 512;
    if (effort == Effort::max || is_thin)
        size = largest_size;
    else if (effort == Effort::fast || is_small_picture)
        size = 256;
    while (size > 64 && tile_row_bytes(info, size) > 2 * usual_band_bytes)
        size /= 2;
    return std::min(size, lattice_size(info));
}

TileShape Tiling::tile(int column, int row) const {
    const int x = column * size();
    const int y = row * size();
    return {x, y, std::min(size() + 1, width_ - x), std::min(size() + 1, height_ - y), levels_};
}

PixelRegion Tiling::own_pixels(int column, int row) const {
    const TileShape shape = tile(column, row);
    return {shape.x, shape.y, column + 1 < columns() ? size() : shape.width,
            row + 1 < rows() ? size() : shape.height};
}

} // namespace trinest::codec
