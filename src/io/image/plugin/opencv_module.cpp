#include "io/image/opencv_bridge.hpp"
#include "trinest/image/opencv.hpp"

#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgcodecs.hpp>

#include <iostream>
#include <mutex>

namespace trinest::io {
namespace {

/// OpenCV prints its errors as well as returning them.
class Silence {
public:
    Silence() = default;
    ~Silence() {
        std::cerr.rdbuf(errors_);
        cv::utils::logging::setLogLevel(level_);
    }

private:
    static inline std::mutex mutex_;
    std::lock_guard<std::mutex> lock_{mutex_};
    std::streambuf* errors_ = std::cerr.rdbuf(nullptr);
    cv::utils::logging::LogLevel level_ =
        cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
};

bool decode(std::string_view file, const std::function<std::byte*(const ImageInfo&)>& allocate) {
    cv::Mat pixels;
    try {
        const Silence silence;
        const cv::_InputArray bytes(reinterpret_cast<const std::uint8_t*>(file.data()),
                                    static_cast<int>(file.size()));
        pixels = cv::imdecode(bytes, cv::IMREAD_UNCHANGED);
    } catch (const cv::Exception&) {
        return false;
    }
    const std::optional<ImageInfo> info = opencv_detail::info_of(pixels);
    if (!info)
        return false;
    cv::Mat view = opencv_detail::view_of(*info, allocate(*info));
    opencv_detail::copy_channels(pixels, view, *info);
    return true;
}

std::string encode(const std::string& extension, const ImageInfo& info, const std::byte* samples) {
    constexpr int lossless_webp = 101;
    const cv::Mat view = opencv_detail::view_of(info, samples);
    cv::Mat pixels(view.size(), view.type());
    opencv_detail::copy_channels(view, pixels, info);
    std::vector<std::uint8_t> bytes;
    try {
        const Silence silence;
        cv::imencode(extension, pixels, bytes,
                     extension == ".webp"
                         ? std::vector<int>{cv::IMWRITE_WEBP_QUALITY, lossless_webp}
                         : std::vector<int>{});
    } catch (const cv::Exception&) {
        return {};
    }
    return {bytes.begin(), bytes.end()};
}

} // namespace

extern "C" const OpenCvBridge trinest_opencv_bridge_1{decode, encode};

} // namespace trinest::io
