#include "support/support.hpp"
#include "trinest/core/error.hpp"
#include "trinest/image/metrics.hpp"
#include "trinest/io/image_file.hpp"

#include <catch2/catch.hpp>

#include <cmath>

namespace trinest {
namespace {

Image row_of(SampleType type, const std::vector<double>& values,
             std::optional<double> nodata = {}) {
    Image image(
        {.width = static_cast<int>(values.size()), .height = 1, .type = type, .nodata = nodata});
    for (int x = 0; x < image.width(); ++x)
        image.set(x, 0, 0, values[x]);
    return image;
}

TEST_CASE("the figures follow their definitions in every type") {
    using enum SampleType;
    const auto [type, peak] = GENERATE(table<SampleType, double>(
        {{uint8, 255}, {uint16, 65535}, {int16, 65535}, {int32, 4294967295.0}, {float32, 30}}));
    const Difference found =
        compare_images(row_of(type, {10, 20, 30, 40}), row_of(type, {13, 16, 30, 40}));
    CHECK(found.max_error == 4);
    CHECK(found.rmse == Approx(2.5));
    CHECK(found.snr_db == Approx(10 * std::log10(3000.0 / 25)));
    CHECK(found.psnr_db == Approx(20 * std::log10(peak / 2.5)));
}

TEST_CASE("the sums over a long row of extreme bytes do not overflow") {
    const Difference found = compare_images(row_of(SampleType::uint8, std::vector(100'000, 255.0)),
                                            row_of(SampleType::uint8, std::vector(100'000, 0.0)));
    CHECK(found.rmse == 255);
    CHECK(found.snr_db == 0);
}

TEST_CASE("missing samples are left out, and counted where only one image misses them") {
    const Difference found =
        compare_images(row_of(SampleType::float32, {1, NAN, NAN, -9, 5, 7}, -9),
                       row_of(SampleType::float32, {2, NAN, 100, -9, -9, 7}, -9));
    CHECK(found.max_error == 1);
    CHECK(found.rmse == Approx(std::sqrt(0.5)));
    CHECK(found.missing_mismatches == 2);
}

TEST_CASE("images of different sizes are not compared") {
    CHECK_THROWS_AS(
        compare_images(row_of(SampleType::uint8, {1}), row_of(SampleType::uint8, {1, 2})),
        InputError);
}

TEST_CASE("a photograph's PSNR and SSIM are those of scikit-image") {
    const Image clean = read_image(test::project_path("images/camera.png"));
    const Image noisy = read_image(test::project_path("images/camera-noisy.png"));
    // From skimage.metrics 0.19, with Gaussian weights and the population covariance.
    CHECK(compare_images(clean, noisy).psnr_db == Approx(20.58530).margin(1e-4));
    CHECK(structural_similarity(clean, noisy) == Approx(0.29059).margin(1e-4));
    CHECK(structural_similarity(clean, clean) == Approx(1));

    DifferenceMeter meter(clean.info(), noisy.info());
    for (std::size_t y = 0; y < 512; ++y)
        meter.add(clean.bytes().subspan(512 * y, 512), noisy.bytes().subspan(512 * y, 512));
    CHECK(meter.result().snr_db == compare_images(clean, noisy).snr_db);
}

TEST_CASE("compare prints an infinite ratio as null, and names a file of the wrong size") {
    const std::string camera = test::project_path("images/camera.png");
    CHECK_THAT(test::run_trinest({"compare", camera, camera, "--json"}).out,
               Catch::Contains("\"psnr_db\": null") && Catch::Contains("\"max_error\": 0"));
    test::check_refused(
        test::run_trinest({"compare", camera, test::project_path("images/text.png")}), "text.png");
}

} // namespace
} // namespace trinest
