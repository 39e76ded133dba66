#include "codec/rasters.hpp"
#include "trinest/core/error.hpp"

#include <catch2/catch.hpp>

#include <bit>
#include <cmath>
#include <random>

using namespace trinest;

namespace {

using test::Texture;

constexpr std::array every_type{SampleType::uint8, SampleType::uint16, SampleType::int16,
                                SampleType::int32, SampleType::float32};
constexpr std::array every_texture{Texture::smooth, Texture::noise, Texture::extremes,
                                   Texture::patches};

void check_bound(const Image& image, double epsilon, const CompressOptions& options = {}) {
    CAPTURE(image.width(), image.height(), image.channels(), to_string(image.type()), epsilon,
            options.interpolation, options.effort);
    const Image decoded = decompress(compress(image, epsilon, options));
    if (epsilon == 0)
        CHECK(test::same_samples(image, decoded));
    else
        CHECK(test::worst_error(image, decoded) <= std::min(epsilon, 1e300));
}

CompressOptions random_options(std::mt19937& random) {
    return {static_cast<Interpolation>(random() % 2), static_cast<Effort>(random() % 5 / 2)};
}

} // namespace

TEST_CASE("the bound holds at every size up to 17 x 17") {
    std::mt19937 random(17);
    for (int height = 1; height <= 17; ++height)
        for (int width = 1; width <= 17; ++width)
            for (const Texture texture : every_texture) {
                const ImageInfo info{.width = width,
                                     .height = height,
                                     .channels = static_cast<int>(1 + random() % 5),
                                     .type = every_type[random() % 5]};
                const double scale = info.type == SampleType::float32 ? 1 : info.highest() / 255;
                const double epsilon = scale * std::array{0.0, 1.0, 2.5, 10.0, 90.0}[random() % 5];
                check_bound(test::raster(info, texture, width), epsilon, random_options(random));
            }
}

TEST_CASE("the bound holds on strips and across tiles") {
    const auto [width, height] = GENERATE(table<int, int>(
        {{1, 2500}, {2500, 1}, {2, 1026}, {1025, 3}, {257, 64}, {258, 65}, {64, 513}, {300, 259}}));
    std::mt19937 random(width);
    for (const SampleType type : {SampleType::uint8, SampleType::int16})
        check_bound(test::raster({.width = width, .height = height, .type = type}, Texture::smooth),
                    static_cast<double>(random() % 4 * 3), random_options(random));
}

TEST_CASE("the bound holds over the whole range of every type, for any tolerance") {
    const SampleType type = GENERATE(from_range(every_type));
    const Texture texture = GENERATE(from_range(every_texture));
    const Image image =
        test::raster({.width = 37, .height = 30, .channels = 2, .type = type}, texture);
    std::mt19937 random(3);
    for (const double epsilon : {0.0, 1e-320, 1e-30, 1e-4, 0.5, 0.999, 1.0, 7.9, 127.0, 255.0, 4e4,
                                 2e9, 5e9, 1e37, 1e300, double{INFINITY}})
        check_bound(image, epsilon, random_options(random));
}

TEST_CASE("floats of every bit pattern keep the bound, and the missing ones their bits") {
    std::mt19937 random(5);
    Image image =
        test::raster({.width = 70, .height = 50, .type = SampleType::float32}, Texture::smooth);
    const std::uint32_t rarity = GENERATE(1U, 40U);
    for (float& sample : image.samples<float>())
        if (random() % rarity == 0)
            sample = std::bit_cast<float>(static_cast<std::uint32_t>(random()));
    const std::array<std::uint32_t, 7> odd{0x7fc00000, 0xffc00123, 0x7f800001, 0x7f800000,
                                           0xff800000, 0x80000000, 1};
    for (std::size_t i = 0; i < odd.size(); ++i)
        image.samples<std::uint32_t>()[100 * i] = odd[i];
    for (const double epsilon : {0.0, 1e-3, 10.0, 1e33})
        check_bound(image, epsilon, random_options(random));
}

TEST_CASE("a tolerance near the spacing of floats still holds") {
    const double magnitude = GENERATE(1e-42, 1e-3, 1.0, 16777215.0, 1e30);
    const Image image = test::repainted(
        test::raster({.width = 40, .height = 33, .type = SampleType::float32}, Texture::smooth),
        [&](int, int, double old) { return magnitude * (1 + old * 1e-7); });
    for (const double places : {0.3, 0.5, 0.6, 1.0, 1.5, 3.0, 200.0})
        check_bound(image, places * std::max(magnitude * 0x1p-23, 0x1p-149));
}

TEST_CASE("no valid sample becomes the no-data value, wherever that lies") {
    const SampleType type = GENERATE(from_range(every_type));
    const ImageInfo info{.width = 60, .height = 45, .channels = 2, .type = type};
    std::mt19937 random(7);
    for (const double nodata : {info.lowest(), 0.0, 100.0, info.highest()}) {
        Image image = test::repainted(Image(info), [&](int, int, double) {
            return std::clamp(nodata + static_cast<double>(random() % 13) - 6, info.lowest(),
                              info.highest());
        });
        image.set_nodata(nodata);
        for (const double epsilon : {0.0, 1.0, 3.0, 6.0, 1000.0})
            check_bound(image, epsilon, random_options(random));
    }
}

TEST_CASE("samples of fewer bits stay within their range") {
    const int max_value = GENERATE(1, 3, 15, 100);
    const Texture texture = GENERATE(from_range(every_texture));
    const Image image = test::raster({.width = 50, .height = 41, .max_value = max_value}, texture);
    for (const double epsilon : {0.0, 1.0, 20.0}) {
        const Image decoded = decompress(compress(image, epsilon));
        const auto samples = decoded.samples<std::uint8_t>();
        CHECK(decoded.info().max_value == max_value);
        CHECK(*std::max_element(samples.begin(), samples.end()) <= max_value);
        CHECK(test::worst_error(image, decoded) <= epsilon);
    }
}

TEST_CASE("every variant of the format keeps its bound and its description") {
    for (const auto& [name, image, epsilon, options] : test::format_variants()) {
        check_bound(image, epsilon, options);
        const CompressedInfo info = inspect_compressed(compress(image, epsilon, options));
        CHECK(info.epsilon == epsilon);
        CHECK(info.image.nodata == image.info().nodata);
        CHECK(info.image.metadata == image.info().metadata);
    }
}

TEST_CASE("the report is of what a decoder sees") {
    for (const auto& [name, image, epsilon, options] : test::format_variants()) {
        const Compressed result = compress_to_goal(image, {.value = epsilon}, options);
        CHECK(result.bytes == compress(image, epsilon, options));
        CHECK(result.report.bytes == result.bytes.size());
        CHECK(result.report.difference.max_error ==
              test::worst_error(image, decompress(result.bytes)));
    }
}

TEST_CASE("noise grows by less than one part in a hundred") {
    const auto [width, height] = GENERATE(table<int, int>({{520, 520}, {20000, 1}}));
    const SampleType type = GENERATE(SampleType::uint8, SampleType::int32);
    const Image image =
        test::raster({.width = width, .height = height, .type = type}, Texture::noise);
    constexpr std::size_t header = 40;
    CHECK(compress(image, 0).size() < image.bytes().size() * 101 / 100 + header);
}

TEST_CASE("a bad tolerance or a bad image is refused") {
    const Image image({.width = 4, .height = 4});
    CHECK_THROWS_AS(compress(image, -1), InputError);
    CHECK_THROWS_AS(compress(image, NAN), InputError);
    CHECK_THROWS_AS(compress(Image(), 1), InputError);

    Image too_bright({.width = 4, .height = 4, .max_value = 15});
    too_bright.samples<std::uint8_t>()[5] = 16;
    CHECK_THROWS_WITH(compress(too_bright, 0), Catch::Contains("above the image's largest value"));
}
