#include "codec/rasters.hpp"

#include <cmath>
#include <cstring>
#include <random>

namespace trinest::test {

Image raster(const ImageInfo& info, Texture texture, unsigned seed) {
    std::mt19937 random(seed);
    const auto uniform = [&] { return static_cast<double>(random()) / 0x1p32; };
    const auto wave = [](double t) { return std::abs(t - std::floor(t) - 0.5) * 2; };
    const bool modest = info.type == SampleType::float32 && texture != Texture::extremes;
    const double low = modest ? -500 : info.lowest();
    const double span = modest ? 3000 : info.highest() - low;

    Image image(info);
    for (int y = 0; y < info.height; ++y)
        for (int x = 0; x < info.width; ++x)
            for (int c = 0; c < info.channels; ++c) {
                double share = uniform();
                if (texture == Texture::smooth)
                    share =
                        0.8 * wave(x / 61.0 + y / 97.0 + c * 0.05) * wave(y / 43.0 + seed * 0.1) +
                        (x > 2 * y ? 0.15 : 0) + 0.02 * share;
                else if (texture == Texture::extremes)
                    share = std::floor(share * 3) / 2;
                else if (texture == Texture::patches)
                    share = wave((x * x / 90 + y / 5 * (c + 1) + x * y / 200) % 7 * 0.13);
                image.set(x, y, c, low + span * share);
            }
    return image;
}

Image repainted(Image image, const std::function<double(int, int, double)>& sample) {
    for (int y = 0; y < image.height(); ++y)
        for (int x = 0; x < image.width(); ++x)
            for (int c = 0; c < image.channels(); ++c)
                image.set(x, y, c, sample(x, y, image.at(x, y, c)));
    return image;
}

double worst_error(const Image& original, const Image& decoded) {
    if (original.bytes().size() != decoded.bytes().size() || original.type() != decoded.type() ||
        original.width() != decoded.width())
        return INFINITY;
    const std::byte* old_bytes = original.bytes().data();
    const std::byte* new_bytes = decoded.bytes().data();
    return visit_sample_type(original.type(), [&]<class T>(T) {
        const T* before = original.samples<T>().data();
        const T* after = decoded.samples<T>().data();
        double worst = 0;
        for (std::size_t i = 0, count = original.samples<T>().size(); i < count; ++i) {
            if (std::memcmp(old_bytes + i * sizeof(T), new_bytes + i * sizeof(T), sizeof(T)) == 0)
                continue;
            if (!original.info().is_valid(before[i]) || !original.info().is_valid(after[i]))
                return double{INFINITY};
            worst = std::max(worst, std::abs(static_cast<double>(before[i]) - after[i]));
        }
        return worst;
    });
}

bool same_samples(const Image& a, const Image& b) {
    return a.width() == b.width() && a.bytes().size() == b.bytes().size() &&
           std::memcmp(a.bytes().data(), b.bytes().data(), a.bytes().size()) == 0;
}

std::vector<NamedRaster> format_variants() {
    const auto of = [](SampleType type, Texture texture = Texture::smooth, int channels = 1) {
        return raster({.width = 45, .height = 38, .channels = channels, .type = type}, texture);
    };
    const auto with_disc = [](Image image, double value) {
        return repainted(std::move(image), [value](int x, int y, double old) {
            return (x - 30) * (x - 30) + (y - 9) * (y - 9) < 200 ? value : old;
        });
    };
    const Image colour = of(SampleType::uint8, Texture::smooth, 3);
    const Image heights = of(SampleType::float32);
    Image island = with_disc(of(SampleType::int16), -32768);
    island.set_nodata(-32768);
    island.metadata() = {{"note", std::string(300, 'a')}, {"raw", std::string("\0\xff", 2)}};
    const Image scan =
        repainted(of(SampleType::uint16), [](int, int, double old) { return 40000 + old / 64; });

    return {
        {"grey", of(SampleType::uint8), 3},
        {"lossless", of(SampleType::uint8), 0},
        {"tiled", raster({.width = 300, .height = 66}, Texture::smooth), 12},
        {"colour", colour, 2},
        {"colour-fast", colour, 2, {.effort = Effort::fast}},
        {"colour-smooth-max", colour, 2, {Interpolation::smooth, Effort::max}},
        {"alpha", of(SampleType::uint8, Texture::smooth, 4), 6, {Interpolation::smooth}},
        {"bands",
         raster({.width = 20, .height = 17, .channels = 5, .type = SampleType::uint16},
                Texture::smooth),
         200},
        {"four-bit",
         raster({.width = 45, .height = 38, .max_value = 15}, Texture::smooth),
         0,
         {.effort = Effort::fast}},
        {"int32", of(SampleType::int32), 0},
        {"float", with_disc(heights, NAN), 7.5},
        {"float-lossless", heights, 0},
        {"float-whole", repainted(heights, [](int, int, double old) { return std::floor(old); }),
         0},
        {"nodata", island, 100},
        {"background", with_disc(scan, 0), 1},
        {"ranks",
         repainted(of(SampleType::uint16),
                   [](int, int, double old) { return std::floor(old / 1028) * 1028; }),
         0},
        {"labels", of(SampleType::uint8, Texture::patches, 3), 1},
        {"stored",
         raster({.width = 9, .height = 7, .type = SampleType::uint16, .max_value = 1000},
                Texture::noise),
         0},
        {"flat",
         repainted(raster({.width = 300, .height = 66, .channels = 3}, Texture::smooth),
                   [](int x, int, double old) { return x < 270 ? 200 : old; }),
         5},
        {"column", raster({.width = 1, .height = 400}, Texture::smooth), 4},
    };
}

} // namespace trinest::test
