#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace trinest::report {

/// A URL that holds a PNG file, in base64.
inline std::string png_data_url(std::string_view png) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string url = "data:image/png;base64,";
    for (std::size_t first = 0; first < png.size(); first += 3) {
        const std::string_view group = png.substr(first, 3);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < group.size(); ++i)
            bits |= std::uint32_t{static_cast<unsigned char>(group[i])} << (16 - 8 * i);
        for (std::size_t i = 0; i < 4; ++i)
            url += i <= group.size() ? digits[bits >> (18 - 6 * i) & 63] : '=';
    }
    return url;
}

} // namespace trinest::report
