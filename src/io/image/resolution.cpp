#include "io/image/resolution.hpp"

#include "image/metadata_keys.hpp"

#include <png.h>

#include <array>
#include <cmath>

namespace trinest::io {
namespace {

constexpr double inches_per_metre = 100 / centimetres_per_inch;
/// Two big-endian counts of pixels to a unit, and the unit.
using PixelSizeChunk = std::array<png_byte, 9>;

png_uint_32 per_metre(double per_inch) {
    return static_cast<png_uint_32>(std::lround(per_inch * inches_per_metre));
}

/// 300 to the inch is stored as 11,811 to the metre, and should come back as 300.
double per_inch(png_uint_32 count) {
    const double exact = count / inches_per_metre;
    return per_metre(std::round(exact)) == count ? std::round(exact) : exact;
}

} // namespace

void set_dots_per_inch(Metadata& metadata, Resolution dots) {
    const auto is_sensible = [](double value) { return value > 1 && value < 5e7; };
    if (!is_sensible(dots.across) || !is_sensible(dots.down))
        return;
    PixelSizeChunk chunk{};
    png_save_uint_32(&chunk[0], per_metre(dots.across));
    png_save_uint_32(&chunk[4], per_metre(dots.down));
    chunk[8] = PNG_RESOLUTION_METER;
    metadata[image::png_prefix + "pHYs"].assign(chunk.begin(), chunk.end());
}

std::optional<Resolution> dots_per_inch(const Metadata& metadata) {
    PixelSizeChunk chunk{};
    const auto found = metadata.find(image::png_prefix + "pHYs");
    if (found == metadata.end() || found->second.size() != chunk.size())
        return std::nullopt;
    std::memcpy(chunk.data(), found->second.data(), chunk.size());
    if (chunk[8] != PNG_RESOLUTION_METER)
        return std::nullopt;
    return Resolution{per_inch(png_get_uint_32(&chunk[0])), per_inch(png_get_uint_32(&chunk[4]))};
}

} // namespace trinest::io
