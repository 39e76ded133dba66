#include "figures.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace trinest::cli {
namespace {

int bits_per_sample(const ImageInfo& info) {
    return static_cast<int>(info.max_value ? std::bit_width<unsigned>(*info.max_value)
                                           : 8 * sample_size(info.type));
}

std::string channel_names(const ImageInfo& info) {
    constexpr std::array names{"grey", "grey and alpha", "RGB", "RGBA"};
    return info.bands || info.channels > 4 ? fmt::format("{} bands", info.channels)
                                           : names.at(info.channels - 1);
}

std::string in_decibels(double ratio) {
    return ratio == INFINITY ? "infinite" : fmt::format("{:.2f} dB", ratio);
}

} // namespace

std::string labelled(std::string_view label, std::string_view value) {
    return fmt::format("  {:<15}{}\n", label, value);
}

std::string describe(const ImageInfo& info, Json& json) {
    json["width"] = info.width;
    json["height"] = info.height;
    json["channels"] = info.channels;
    json["sample_type"] = to_string(info.type);
    json["bits"] = bits_per_sample(info);
    std::string text = fmt::format("{} x {}, {}, {}", info.width, info.height, channel_names(info),
                                   to_string(info.type));
    if (info.max_value) {
        json["max_value"] = *info.max_value;
        text += fmt::format(" up to {}", *info.max_value);
    }
    if (info.nodata) {
        json["nodata"] = *info.nodata;
        text += fmt::format(", no data {}", *info.nodata);
    }
    return labelled("image", text);
}

std::string describe(const Difference& difference, Json& json) {
    json["snr_db"] = difference.snr_db;
    json["psnr_db"] = difference.psnr_db;
    json["rmse"] = difference.rmse;
    json["max_error"] = difference.max_error;
    return labelled("SNR", in_decibels(difference.snr_db)) +
           labelled("PSNR", in_decibels(difference.psnr_db)) +
           labelled("largest error", fmt::format("{:.10g}", difference.max_error));
}

std::string describe_size(const ImageInfo& info, std::uint64_t bytes, Json& json) {
    const double bits_per_pixel =
        8 * static_cast<double>(bytes) / static_cast<double>(info.pixel_count());
    const double ratio = info.channels * bits_per_sample(info) / bits_per_pixel;
    json["bytes"] = bytes;
    json["bits_per_pixel"] = bits_per_pixel;
    json["ratio"] = ratio;
    return labelled("bytes", fmt::format("{} ({:.3f} bits per pixel, ratio {:.2f})", grouped(bytes),
                                         bits_per_pixel, ratio));
}

std::string_view to_string(Interpolation interpolation) {
    return interpolation == Interpolation::linear ? "linear" : "smooth";
}

std::string_view to_string(Effort effort) {
    return std::array{"fast", "default", "max"}.at(static_cast<std::size_t>(effort));
}

} // namespace trinest::cli
