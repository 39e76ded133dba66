#pragma once

#include "filter/plane.hpp"
#include "trinest/image/image.hpp"

#include <functional>

// Between an image's samples and the planes that diffuse.
namespace trinest::filter {

struct Window {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;
};

/// A plane holds (sample − zero) / unit.
struct Scale {
    double zero = 0;
    double unit = 1;
};

/// Consecutive channels of an image that diffuse together.
struct ChannelGroup {
    const Image* image = nullptr;
    int first = 0;
    int count = 1;

    Window whole() const { return {0, 0, image->width(), image->height()}; }
    /// 1 where all these channels are valid and the pixel is not fully transparent.
    Plane open(const Window& window) const;
    /// Zero where the pixel is not open.
    Planes load(const Window& window, const Plane& open, Scale scale) const;
    /// The least and the greatest sample of the open pixels; both zero if there is none.
    std::pair<double, double> range() const;
};

/// Red, green and blue together, unless they are missing in different places. Any other channel
/// alone. Alpha is in no group.
std::vector<ChannelGroup> channel_groups(const Image& image);

/// Whether any sample can be missing or any pixel transparent.
bool may_have_walls(const ImageInfo& info);

/// Turns RGB into brightness and two planes of chroma, or back. The map is orthogonal, so white
/// noise keeps its level. A single plane is left as it is.
void to_opponent(Planes& planes);
void from_opponent(Planes& planes);

/// Stores a row of one channel from (x, y) on, rounded and clamped, skipping each NaN. A value that
/// would read as no data takes the next one.
void store_row(Image& image, int x, int y, int channel, std::span<const double> values);

/// A part of an image, and the same with the halo that its diffusion reads.
struct Tile {
    Window core;
    Window padded;
};

/// Calls `job` on tiles that cover the size, in parallel. They do not depend on the thread count.
void for_each_tile(int width, int height, int halo, const std::function<void(const Tile&)>& job,
                   const std::function<void(double fraction)>& done);

} // namespace trinest::filter
