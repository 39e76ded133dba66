#pragma once

#include "trinest/filter/filter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace trinest::test {

using Shade = std::function<double(int x, int y, int channel)>;

inline Image painted(const ImageInfo& info, const Shade& shade) {
    Image image(info);
    for (int y = 0; y < info.height; ++y)
        for (int x = 0; x < info.width; ++x)
            for (int c = 0; c < info.channels; ++c)
                image.set(x, y, c, shade(x, y, c));
    return image;
}

inline ImageInfo floats(int width, int height, int channels = 1) {
    return {.width = width, .height = height, .channels = channels, .type = SampleType::float32};
}

inline Image with_noise(const Image& image, double sigma) {
    std::mt19937 random(7);
    std::normal_distribution<double> noise(0, sigma);
    return painted(image.info(),
                   [&](int x, int y, int c) { return image.at(x, y, c) + noise(random); });
}

/// 50 on the left half and 200 on the right.
inline Image step_image(const ImageInfo& info) {
    return painted(info, [&](int x, int, int) { return x < info.width / 2 ? 50 : 200; });
}

inline Image cropped(const Image& image, int left, int top, int width, int height,
                     SampleType type) {
    return painted({width, height, image.channels(), type},
                   [&](int x, int y, int c) { return image.at(left + x, top + y, c); });
}

inline double mean_of(const Image& image) {
    const auto samples = image.samples<float>();
    return std::accumulate(samples.begin(), samples.end(), 0.0) /
           static_cast<double>(samples.size());
}

inline bool are_identical(const Image& a, const Image& b) {
    return std::ranges::equal(a.bytes(), b.bytes());
}

inline std::vector<FilterOptions> every_model() {
    return {{.noise = 20},
            {.model = FilterModel::heat, .sigma = 3},
            {.model = FilterModel::heat, .sigma = 7, .epsilon = 2},
            {.model = FilterModel::perona_malik, .noise = 20},
            {.model = FilterModel::total_variation, .noise = 20}};
}

} // namespace trinest::test
