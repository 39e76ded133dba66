#pragma once

#include "trinest/image/image.hpp"

// The printed size of a pixel. It travels as PNG's pHYs chunk, whatever format it came from.
namespace trinest::io {

struct Resolution {
    double across = 0;
    double down = 0;
};

inline constexpr double centimetres_per_inch = 2.54;

/// Does nothing for values that no scanner could mean.
void set_dots_per_inch(Metadata& metadata, Resolution dots);
std::optional<Resolution> dots_per_inch(const Metadata& metadata);

} // namespace trinest::io
