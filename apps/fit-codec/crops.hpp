#pragma once

#include <opencv2/core.hpp>

#include <string>
#include <vector>

namespace trinest::fit {

/// A small picture to learn from, and how to code it.
struct Crop {
    /// Whole numbers as doubles, in the order in which they are coded.
    std::vector<cv::Mat> channels;
    double highest = 255;
    int tolerance = 0;
};

/// An endless seeded supply of crops: photographs, 16-bit rasters, and made-up fields, so that the
/// predictor meets more kinds of smoothness and noise than the files have.
class Crops {
public:
    static constexpr int levels = 7;
    static constexpr int side = (1 << levels) + 1;

    explicit Crops(const std::vector<std::string>& files);
    Crop next();

private:
    bool chance(double probability) { return random_.uniform(0.0, 1.0) < probability; }
    double log_uniform(double low, double high);
    const cv::Mat& one_of(const std::vector<cv::Mat>& images);
    cv::Mat cut(const cv::Mat& image, double zoom);
    cv::Mat noise(double blur);

    Crop photograph(bool colour);
    cv::Mat scan_like_field();
    cv::Mat terrain_like_field();
    Crop deep_raster();

    std::vector<cv::Mat> photographs_;
    std::vector<cv::Mat> colour_photographs_;
    std::vector<cv::Mat> deep_rasters_;
    cv::RNG random_{1993};
};

} // namespace trinest::fit
