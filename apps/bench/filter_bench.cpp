#include "bench.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/filter/filter.hpp"
#include "trinest/image/metrics.hpp"
#include "trinest/io/image_file.hpp"

#include <fmt/core.h>
#include <opencv2/imgproc.hpp>
#include <opencv2/photo.hpp>

namespace trinest::bench {
namespace {

/// Shares the samples of an 8-bit image.
cv::Mat shared_mat(Image& image) {
    return {image.height(), image.width(), CV_8UC(image.channels()), image.bytes().data()};
}

std::vector<Image> read_photographs(const Arguments& arguments) {
    if (arguments.empty())
        throw InputError("name an 8-bit photograph or a folder of them");
    std::vector<Image> photos;
    for (const auto& path : files_in(arguments[0])) {
        photos.push_back(read_image(path));
        if (photos.back().type() != SampleType::uint8 || photos.back().info().has_alpha())
            throw InputError(path.string() + ": not 8-bit grey or RGB");
    }
    return photos;
}

Image with_gaussian_noise(Image image, double sigma, cv::RNG& random) {
    for (std::uint8_t& sample : image.samples<std::uint8_t>())
        sample = cv::saturate_cast<std::uint8_t>(sample + random.gaussian(sigma));
    return image;
}

struct Denoiser {
    std::string name;
    /// Only the peers are told the noise level.
    std::function<void(Image& noisy, double noise, Image& result)> run;
};

Denoiser own_denoiser(const std::string& name, FilterModel model) {
    return {"trinest " + name, [model](Image& noisy, double, Image& result) {
                result = filter_image(noisy, {model}).image;
            }};
}

std::vector<Denoiser> all_denoisers() {
    return {own_denoiser("edge", FilterModel::edge),
            own_denoiser("tv", FilterModel::total_variation),
            own_denoiser("perona-malik", FilterModel::perona_malik),
            {"cv::fastNlMeansDenoising (7, 21)",
             [](Image& noisy, double noise, Image& result) {
                 const double strength = noisy.channels() == 1 ? noise : 0.7 * noise;
                 cv::fastNlMeansDenoising(shared_mat(noisy), shared_mat(result),
                                          static_cast<float>(strength), 7, 21);
             }},
            {"cv::bilateralFilter",
             [](Image& noisy, double noise, Image& result) {
                 cv::bilateralFilter(shared_mat(noisy), shared_mat(result), 9,
                                     2.6 * noise * noisy.channels(), 1.8);
             }},
            {"cv::GaussianBlur", [](Image& noisy, double noise, Image& result) {
                 cv::GaussianBlur(shared_mat(noisy), shared_mat(result), {},
                                  0.2 * std::sqrt(noise));
             }}};
}

void bench_denoise(const Arguments& arguments) {
    const std::vector<Image> photos = read_photographs(arguments);
    const ThreadLimit one_thread(1);
    cv::setNumThreads(1);
    fmt::print("| Mean PSNR in dB | σ = 15 | σ = 25 | σ = 50 | Seconds a megapixel "
               "|\n|---|---|---|---|---|\n");
    for (const Denoiser& denoiser : all_denoisers()) {
        fmt::print("| {} |", denoiser.name);
        cv::RNG random(1);
        double seconds = 0;
        double megapixels = 0;
        for (const double noise : {15, 25, 50}) {
            double decibels = 0;
            for (const Image& clean : photos) {
                Image noisy = with_gaussian_noise(clean, noise, random);
                Image result(clean.info());
                seconds += best_seconds(1, [&] { denoiser.run(noisy, noise, result); });
                megapixels += 1e-6 * clean.width() * clean.height();
                decibels += compare_images(clean, result).psnr_db;
            }
            fmt::print(" {:.2f} |", decibels / static_cast<double>(photos.size()));
        }
        fmt::print(" {:.3f} |\n", seconds / megapixels);
    }
}

/// The photographs side by side and over again, at their own resolution.
Image photo_mosaic(std::vector<Image>& photos, int width, int height) {
    Image mosaic({.width = width, .height = height, .channels = photos.at(0).channels()});
    std::size_t next = 0;
    for (int y = 0; y < height; y += 512)
        for (int x = 0; x < width;) {
            const cv::Mat photo = shared_mat(photos[next++ % photos.size()]);
            const cv::Rect place(x, y, std::min(photo.cols, width - x),
                                 std::min(photo.rows, height - y));
            photo({0, 0, place.width, place.height}).copyTo(shared_mat(mosaic)(place));
            x += place.width;
        }
    return mosaic;
}

void bench_heat(const Arguments& arguments) {
    std::vector<Image> photos = read_photographs(arguments);
    Image image = photo_mosaic(photos, 4000, 3000);
    const ThreadLimit one_thread(1);
    cv::setNumThreads(1);
    constexpr double sigma = 8;
    Image exact(image.info());
    const double peer_seconds = best_seconds(1, [&] {
        cv::Mat floats;
        shared_mat(image).convertTo(floats, CV_32F);
        cv::GaussianBlur(floats, floats, {}, sigma, sigma, cv::BORDER_REFLECT);
        floats.convertTo(shared_mat(exact), CV_8U);
    });
    fmt::print("| 12 megapixels, σ = 8 | Seconds | Final nodes | PSNR in dB | Largest error "
               "|\n|---|---|---|---|---|\n| cv::GaussianBlur | {:.2f} | | | |\n",
               peer_seconds);
    for (const double epsilon : {0, 2}) {
        Filtered result;
        const double seconds = best_seconds(1, [&] {
            result = filter_image(image,
                                  {.model = FilterModel::heat, .sigma = sigma, .epsilon = epsilon});
        });
        const Difference error = compare_images(exact, result.image);
        fmt::print("| trinest heat, ε = {} | {:.2f} | {:.1f}% | {:.1f} | {} |\n", epsilon, seconds,
                   static_cast<double>(result.nodes) / 12e4, error.psnr_db, error.max_error);
    }
}

void bench_filter_scaling(const Arguments& arguments) {
    std::vector<Image> photos = read_photographs(arguments);
    cv::RNG random(1);
    fmt::print("| Megapixels | Threads | Seconds a megapixel |\n|---|---|---|\n");
    for (const auto& run :
         {std::pair(1500, 1), std::pair(1500, 0), std::pair(3000, 0), std::pair(6000, 0)}) {
        const Image noisy =
            with_gaussian_noise(photo_mosaic(photos, run.first, run.first * 2 / 3), 25, random);
        const ThreadLimit threads(run.second);
        const double megapixels = 1e-6 * noisy.width() * noisy.height();
        fmt::print("| {:g} | {} | {:.3f} |\n", megapixels, thread_count(),
                   best_seconds(1, [&] { filter_image(noisy); }) / megapixels);
    }
}

/// Straight strokes, 2 to 8 pixels wide.
Image random_strokes(const Image& photo, cv::RNG& random) {
    Image mask({.width = photo.width(), .height = photo.height()});
    for (std::size_t k = 0; k < photo.info().pixel_count() / 5000; ++k) {
        const cv::Point from{random.uniform(0, photo.width()), random.uniform(0, photo.height())};
        const cv::Point along{random.uniform(-60, 60), random.uniform(-60, 60)};
        cv::line(shared_mat(mask), from, from + along, 255, random.uniform(2, 9));
    }
    return mask;
}

void bench_inpaint(const Arguments& arguments) {
    const std::vector<Image> photos = read_photographs(arguments);
    const ThreadLimit one_thread(1);
    using Method = std::pair<const char*, int>;
    constexpr int own = -1;
    fmt::print("| Method | Mean PSNR in dB | Seconds |\n|---|---|---|\n");
    for (const auto& method :
         {Method{"trinest inpaint", own}, Method{"cv::inpaint, Navier–Stokes", cv::INPAINT_NS},
          Method{"cv::inpaint, Telea", cv::INPAINT_TELEA}}) {
        cv::RNG random(1);
        double seconds = 0;
        double decibels = 0;
        for (const Image& clean : photos) {
            Image mask = random_strokes(clean, random);
            Image damaged = clean;
            shared_mat(damaged).setTo(0, shared_mat(mask));
            Image result(clean.info());
            seconds += best_seconds(1, [&] {
                if (method.second == own)
                    result = inpaint(damaged, mask).image;
                else
                    cv::inpaint(shared_mat(damaged), shared_mat(mask), shared_mat(result), 3,
                                method.second);
            });
            decibels += compare_images(clean, result).psnr_db;
        }
        fmt::print("| {} | {:.2f} | {:.2f} |\n", method.first,
                   decibels / static_cast<double>(photos.size()), seconds);
    }
}

const Registration denoise_benchmark("denoise", "FOLDER", bench_denoise);
const Registration heat_benchmark("heat", "FOLDER|IMAGE", bench_heat);
const Registration filter_scaling_benchmark("denoise-scaling", "FOLDER", bench_filter_scaling);
const Registration inpaint_benchmark("inpaint", "FOLDER", bench_inpaint);

} // namespace
} // namespace trinest::bench
