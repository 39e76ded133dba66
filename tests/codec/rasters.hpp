#pragma once

#include "trinest/codec/codec.hpp"

#include <functional>
#include <string>

// Made-up rasters for the codec's tests. They use no library distribution, so they are the same
// everywhere.
namespace trinest::test {

enum class Texture { smooth, noise, extremes, patches };

Image raster(const ImageInfo& info, Texture texture, unsigned seed = 1);

/// Calls `sample(x, y, old value)` for every sample and stores what it returns.
Image repainted(Image image, const std::function<double(int, int, double)>& sample);

/// The largest difference, by a plain loop. Infinite if a missing sample is not the same bits, or a
/// valid one has gone missing.
double worst_error(const Image& original, const Image& decoded);

bool same_samples(const Image& a, const Image& b);

struct NamedRaster {
    std::string name;
    Image image;
    double epsilon;
    CompressOptions options{};
};

/// Small rasters that between them use every part of the format.
std::vector<NamedRaster> format_variants();

} // namespace trinest::test
