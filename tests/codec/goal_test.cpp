#include "codec/rasters.hpp"
#include "support/support.hpp"
#include "trinest/io/image_file.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace trinest;

namespace {

using Goal = CompressionGoal;

/// The top-left corner of a photograph, in some sample type.
Image photograph_as(SampleType type, double gain) {
    const Image camera = read_image(test::project_path("images/camera.png"));
    return test::repainted(Image({.width = 200, .height = 160, .type = type}),
                           [&](int x, int y, double) {
                               return gain * camera.at(150 + x, 80 + y) + (gain > 1 ? x * 0.37 : 0);
                           });
}

double snr_by_definition(const Image& original, const Image& decoded) {
    double signal = 0;
    double noise = 0;
    for (int y = 0; y < original.height(); ++y)
        for (int x = 0; x < original.width(); ++x) {
            signal += std::pow(original.at(x, y), 2);
            noise += std::pow(original.at(x, y) - decoded.at(x, y), 2);
        }
    return 10 * std::log10(signal / noise);
}

} // namespace

TEST_CASE("an SNR is met closely, and the reported bound holds") {
    const auto [type, gain] = GENERATE(table<SampleType, double>(
        {{SampleType::uint8, 1}, {SampleType::uint16, 200}, {SampleType::float32, 1.7}}));
    const Image image = photograph_as(type, gain);
    const double decibels = GENERATE(20.0, 33.3, 48.0);
    const Compressed result =
        compress_to_goal(image, {Goal::Kind::snr, decibels}, {.effort = Effort::fast});
    const Image decoded = decompress(result.bytes);
    CHECK(snr_by_definition(image, decoded) >= decibels);
    CHECK(snr_by_definition(image, decoded) < decibels + 0.2);
    CHECK(test::worst_error(image, decoded) <= result.report.epsilon);
}

TEST_CASE("a PSNR is met in no more bytes than a plain tolerance takes") {
    const Image photograph = photograph_as(SampleType::uint8, 1);
    const Image drawing = test::repainted(photograph, [](int x, int y, double) {
        return (x / 7 * 3 + y / 11 * 5) % 4 * 60 + (x * y % 13 == 0 ? x % 9 : 0);
    });
    const auto [epsilon, share] = GENERATE(table<double, double>({{1, 1}, {3, 1}, {20, 0.95}}));
    const auto bytes_over_plain = [epsilon = epsilon](const Image& image) {
        const Compressed plain = compress_to_goal(image, {.value = epsilon});
        const Compressed aimed =
            compress_to_goal(image, {Goal::Kind::psnr, plain.report.difference.psnr_db});
        CHECK(aimed.report.difference.psnr_db >= plain.report.difference.psnr_db);
        return static_cast<double>(aimed.bytes.size()) / static_cast<double>(plain.bytes.size());
    };
    CHECK(bytes_over_plain(photograph) <= share);
    CHECK(bytes_over_plain(drawing) <= 1);
}

TEST_CASE("a size is met closely") {
    const Image image = photograph_as(SampleType::uint8, 1);
    const double size = GENERATE(1500, 6000, 15000);
    const Compressed result = compress_to_goal(image, {Goal::Kind::size, size});
    CHECK(static_cast<double>(result.bytes.size()) <= size);
    CHECK(static_cast<double>(result.bytes.size()) > 0.98 * size);
    CHECK(test::worst_error(image, decompress(result.bytes)) <= result.report.epsilon);
}

TEST_CASE("goals at the extremes are lossless or refused") {
    const Image image = photograph_as(SampleType::uint8, 1);
    const CompressOptions fast{.effort = Effort::fast};
    CHECK(compress_to_goal(image, {Goal::Kind::size, 1e9}, fast).report.epsilon == 0);
    CHECK(compress_to_goal(image, {Goal::Kind::psnr, 200}, fast).report.difference.max_error == 0);
    CHECK(compress_to_goal(image, {Goal::Kind::psnr, 1}, fast).bytes.size() < 200);
    CHECK(compress_to_goal(Image({.width = 50, .height = 50}), {Goal::Kind::snr, 40})
              .report.difference.max_error == 0);
    CHECK_THROWS_WITH(compress_to_goal(image, {Goal::Kind::size, 20}, fast),
                      Catch::Contains("needs at least"));
    CHECK_THROWS_WITH(compress_to_goal(image, {Goal::Kind::psnr, NAN}),
                      Catch::Contains("more than zero"));
}
