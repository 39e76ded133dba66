#include "pictures.hpp"
#include "support/support.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/image/metrics.hpp"
#include "trinest/io/image_file.hpp"

#include <catch2/catch.hpp>

#include <numbers>

namespace trinest::test {
namespace {

Image camera_part(int width, int height, SampleType type = SampleType::float32) {
    return cropped(read_image(project_path("images/camera.png")), 140, 70, width, height, type);
}

/// Blurs the rows with a mirrored border, and transposes.
Image gaussian_pass(const Image& image, double sigma) {
    const int period = 2 * image.width();
    const int radius = static_cast<int>(5 * sigma);
    return painted(floats(image.height(), image.width()), [&](int y, int x, int) {
        double sum = 0;
        for (int k = -radius; k <= radius; ++k) {
            const int at = (x + k + 10 * period) % period;
            sum +=
                std::exp(-k * k / (2 * sigma * sigma)) * image.at(std::min(at, period - 1 - at), y);
        }
        return sum / (sigma * std::sqrt(2 * std::numbers::pi));
    });
}

} // namespace

TEST_CASE("every model keeps the mean, and all but edge make no new extrema") {
    const Image noisy = with_noise(camera_part(90, 70), 20);
    const auto [least, greatest] = std::ranges::minmax(noisy.samples<float>());
    for (const FilterOptions& options : every_model()) {
        const Image result = filter_image(noisy, options).image;
        CHECK(compare_images(noisy, result).rmse > 10);
        CHECK(mean_of(result) == Approx(mean_of(noisy)).margin(1e-3));
        if (options.model != FilterModel::edge) {
            CHECK(std::ranges::min(result.samples<float>()) > least);
            CHECK(std::ranges::max(result.samples<float>()) < greatest);
        }
    }
}

TEST_CASE("a constant stays constant, whatever the shape and the type") {
    const auto info = GENERATE(ImageInfo{1, 1}, ImageInfo{1, 40}, ImageInfo{40, 1, 3},
                               floats(33, 20, 3), ImageInfo{20, 9, 5, SampleType::int32});
    const Image constant =
        painted(info, [](int, int, int c) { return c == 4 ? 2000000001 : 77.3 + c; });
    for (const FilterOptions& options : every_model())
        CHECK(compare_images(constant, filter_image(constant, options).image).max_error < 1e-4);
    CHECK(are_identical(constant, filter_image(constant).image));
}

TEST_CASE("a single row or column is denoised") {
    const Image clean = painted(GENERATE(floats(400, 1), floats(1, 400)),
                                [](int x, int y, int) { return 0.1 * (x + y); });
    const Filtered result = filter_image(with_noise(clean, 10));
    CHECK(result.noise.value_or(0) == Approx(10).epsilon(0.2));
    CHECK(compare_images(clean, result.image).rmse < 7);
}

TEST_CASE("a cosine decays at the exact rate") {
    constexpr double k = 3 * std::numbers::pi / 96;
    const auto wave = [&](double height) {
        return painted(floats(96, 64), [&](int x, int y, int) {
            return height * std::cos(k * (x + 0.5)) * std::cos(k * (y + 0.5));
        });
    };
    const Image result = filter_image(wave(100), {.model = FilterModel::heat, .sigma = 6}).image;
    CHECK(compare_images(wave(100 * std::exp(-k * k * 36)), result).max_error < 0.05);
}

TEST_CASE("heat is Gaussian blur, to 50 dB on the full mesh and near epsilon on a derefined one") {
    const double sigma = GENERATE(2, 8, 20);
    const Image photo = camera_part(130, 100);
    const Image exact = gaussian_pass(gaussian_pass(photo, sigma), sigma);
    const Filtered full = filter_image(photo, {.model = FilterModel::heat, .sigma = sigma});
    CHECK(20 * std::log10(255 / compare_images(exact, full.image).rmse) > 50);
    const Filtered coarse =
        filter_image(photo, {.model = FilterModel::heat, .sigma = sigma, .epsilon = 2});
    CHECK(compare_images(exact, coarse.image).max_error < 4);
    if (sigma > 2) {
        CHECK(coarse.nodes < full.nodes / 20);
        CHECK(coarse.steps < full.steps / 3);
    }
}

TEST_CASE("beside a wall, heat goes on by multigrid on the derefined mesh") {
    const Image photo = camera_part(130, 100);
    const Image walled = painted(
        photo.info(), [&](int x, int y, int) { return x == 60 && y == 50 ? NAN : photo.at(x, y); });
    const Filtered full = filter_image(walled, {.model = FilterModel::heat, .sigma = 20});
    const Filtered coarse =
        filter_image(walled, {.model = FilterModel::heat, .sigma = 20, .epsilon = 2});
    CHECK(coarse.steps < full.steps / 3);
    CHECK(compare_images(full.image, coarse.image).max_error < 4);
}

TEST_CASE("a noisy step stays sharp, in grey and where only the colour changes") {
    const auto model =
        GENERATE(FilterModel::edge, FilterModel::perona_malik, FilterModel::total_variation);
    const int channels = GENERATE(1, 3);
    const Image clean = painted(floats(64, 64, channels), [](int x, int, int c) {
        return c == 1 ? 125 : (x < 32) == (c == 0) ? 50 : 200;
    });
    const Image result = filter_image(with_noise(clean, 15), {model}).image;
    double jump = 0;
    for (int y = 0; y < 64; ++y)
        jump += (result.at(32, y) - result.at(31, y)) / 64;
    CHECK(jump > 125);
    CHECK(compare_images(clean, result).rmse < 6);
}

TEST_CASE("the default finds the noise, removes it, and spares a clean image") {
    const Image clean = camera_part(200, 200, SampleType::uint8);
    const Filtered result = filter_image(with_noise(clean, 25));
    CHECK(result.noise.value_or(0) == Approx(25).epsilon(0.1));
    CHECK(compare_images(clean, result.image).psnr_db > 28.5);
    CHECK(compare_images(clean, filter_image(clean).image).psnr_db > 48);
    const Image drawing = step_image({64, 64});
    CHECK(are_identical(drawing, filter_image(drawing).image));
}

TEST_CASE("the default does not depend on the units") {
    const double unit = GENERATE(0x1p-66, 0x1p66);
    const Image noisy = with_noise(camera_part(60, 60), 20);
    const auto scaled = [](const Image& image, double factor) {
        return painted(image.info(), [&](int x, int y, int) { return factor * image.at(x, y); });
    };
    CHECK(compare_images(filter_image(noisy).image,
                         scaled(filter_image(scaled(noisy, unit)).image, 1 / unit))
              .max_error == 0);
}

TEST_CASE("nothing crosses a wall of missing or transparent pixels") {
    const auto is_wall = [](int x, int y) { return x == 30 + y / 2; };
    const auto side = [&](int x, int y) { return is_wall(x, y) ? 255 : x < 30 + y / 2 ? 50 : 80; };
    const Image missing = painted({.width = 100, .height = 80, .nodata = 255},
                                  [&](int x, int y, int) { return side(x, y); });
    const Image transparent = painted({100, 80, 4}, [&](int x, int y, int c) {
        return c < 3 ? side(x, y) : is_wall(x, y) ? 0 : 100 + x;
    });
    for (const FilterOptions& options : every_model()) {
        CHECK(are_identical(missing, filter_image(missing, options).image));
        CHECK(are_identical(transparent, filter_image(transparent, options).image));
    }
}

TEST_CASE("a chunk with the stated overlap gives the same result, and so does one thread") {
    const Image noisy = with_noise(camera_part(330, 40), 20);
    for (const FilterOptions& options : every_model()) {
        const Image whole = filter_image(noisy, options).image;
        const ThreadLimit one_thread(1);
        CHECK(are_identical(whole, filter_image(noisy, options).image));
        if (options.epsilon > 0)
            continue;
        const int reach = filter_reach(options);
        const Image chunk =
            filter_image(cropped(noisy, 151 - reach, 0, 30 + 2 * reach, 40, noisy.type()), options)
                .image;
        CHECK(compare_images(cropped(whole, 151, 0, 30, 40, noisy.type()),
                             cropped(chunk, reach, 0, 30, 40, noisy.type()))
                  .max_error < 0.05);
    }
}

TEST_CASE("the left border does not feel the right one") {
    const Image noisy = with_noise(camera_part(250, 40), 20);
    const Image altered = painted(noisy.info(), [&](int x, int y, int) {
        return x < 245 ? noisy.at(x, y) : 255.0 * (y / 3 % 2);
    });
    for (const FilterOptions& options : every_model()) {
        const auto left_part = [&](const Image& image) {
            return cropped(filter_image(image, options).image, 0, 0, 10, 40, image.type());
        };
        if (options.epsilon == 0)
            CHECK(are_identical(left_part(noisy), left_part(altered)));
    }
}

TEST_CASE("the default reaches 29 dB on Set12", "[slow]") {
    const auto folder = outside_data("set12");
    if (!folder)
        return;
    double decibels = 0;
    for (const auto& entry : std::filesystem::directory_iterator(*folder)) {
        const Image clean = read_image(entry.path());
        decibels += compare_images(clean, filter_image(with_noise(clean, 25)).image).psnr_db / 12;
    }
    CHECK(decibels > 29);
}

} // namespace trinest::test
