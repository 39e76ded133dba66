#include "crops.hpp"

#include "trinest/core/error.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

namespace trinest::fit {
namespace {

cv::Mat whole_numbers(const cv::Mat& values, int depth) {
    cv::Mat rounded;
    values.convertTo(rounded, depth);
    rounded.convertTo(rounded, CV_64F);
    return rounded;
}

cv::Mat grey_of(const cv::Mat& image) {
    cv::Mat grey = image;
    if (image.channels() == 3)
        cv::cvtColor(image, grey, cv::COLOR_BGR2GRAY);
    return grey;
}

} // namespace

Crops::Crops(const std::vector<std::string>& files) {
    for (const std::string& file : files) {
        const cv::Mat image = cv::imread(file, cv::IMREAD_ANYDEPTH | cv::IMREAD_ANYCOLOR);
        if (std::min(image.rows, image.cols) < 2 * side)
            throw InputError(file + ": not an image, or too small");
        (image.depth() == CV_8U ? photographs_ : deep_rasters_).push_back(image);
        if (image.depth() == CV_8U && image.channels() == 3)
            colour_photographs_.push_back(image);
    }
    if (colour_photographs_.empty())
        throw InputError("at least one colour photograph is needed");
}

Crop Crops::next() {
    return chance(0.25) ? deep_raster() : photograph(chance(0.35));
}

double Crops::log_uniform(double low, double high) {
    return std::exp(random_.uniform(std::log(low), std::log(high)));
}

const cv::Mat& Crops::one_of(const std::vector<cv::Mat>& images) {
    return images[random_.uniform(0, static_cast<int>(images.size()))];
}

cv::Mat Crops::cut(const cv::Mat& image, double zoom) {
    const int size = static_cast<int>(side / zoom);
    cv::Mat crop;
    image(cv::Rect(random_.uniform(0, image.cols - size + 1),
                   random_.uniform(0, image.rows - size + 1), size, size))
        .convertTo(crop, CV_32F);
    if (size != side)
        cv::resize(crop, crop, {side, side}, 0, 0, zoom < 1 ? cv::INTER_AREA : cv::INTER_CUBIC);
    if (chance(0.5))
        cv::flip(crop, crop, 1);
    if (chance(0.3))
        cv::flip(crop, crop, 0);
    if (chance(0.3))
        cv::transpose(crop, crop);
    return crop;
}

cv::Mat Crops::noise(double blur) {
    cv::Mat values(side, side, CV_32F);
    random_.fill(values, cv::RNG::NORMAL, 0, 1);
    cv::GaussianBlur(values, values, {}, blur);
    return values * (side / cv::norm(values));
}

Crop Crops::photograph(bool colour) {
    const double zoom = chance(0.15) ? log_uniform(0.5, 1.5) : 1;
    const cv::Mat crop =
        colour ? cut(one_of(colour_photographs_), zoom) : grey_of(cut(one_of(photographs_), zoom));
    Crop result;
    cv::split(whole_numbers(crop, CV_8U), result.channels);
    if (colour) {
        result.channels = {result.channels[1], result.channels[2], result.channels[0]};
        // The bands of other rasters may be opposed, or have nothing to do with each other.
        cv::Mat& odd_band = result.channels[random_.uniform(0, 3)];
        if (chance(0.04))
            odd_band = 255 - odd_band;
        else if (chance(0.04))
            odd_band = whole_numbers(grey_of(cut(one_of(photographs_), 1)), CV_8U);
    }
    result.tolerance = chance(0.17) ? 0 : static_cast<int>(log_uniform(1.3, 32));
    return result;
}

/// Band-limited shapes under band-limited noise, as from a scanner or a microscope.
cv::Mat Crops::scan_like_field() {
    cv::Mat field = grey_of(cut(one_of(photographs_), log_uniform(1, 3)));
    cv::GaussianBlur(field, field, {}, log_uniform(0.4, 1.5));
    return field * log_uniform(2, 30) + noise(log_uniform(0.3, 1.3)) * log_uniform(0.5, 30) + 500;
}

/// Octaves of noise, some folded into ridges and valleys.
cv::Mat Crops::terrain_like_field() {
    const double slope = random_.uniform(0.8, 1.6);
    cv::Mat field = noise(0.3) * log_uniform(0.01, 0.5);
    const double finest = log_uniform(0.5, 1.2);
    for (int octave = 0; octave < 5; ++octave) {
        const double wavelength = finest * (1 << octave);
        const cv::Mat layer = noise(wavelength) * std::pow(wavelength, slope);
        field += chance(0.5) ? layer : cv::Mat(cv::abs(layer) * (chance(0.5) ? 1 : -1));
    }
    cv::GaussianBlur(field, field, {}, log_uniform(0.3, 0.9));
    return field * log_uniform(1, 100) + 30000;
}

Crop Crops::deep_raster() {
    const cv::Mat field = !deep_rasters_.empty() && chance(0.5)
                              ? grey_of(cut(one_of(deep_rasters_), 1))
                          : chance(0.5) ? scan_like_field()
                                        : terrain_like_field();
    const int tolerance = chance(0.25) ? 0 : static_cast<int>(log_uniform(1, 80));
    return {{whole_numbers(field, CV_16U)}, 65535, tolerance};
}

} // namespace trinest::fit
