#pragma once

#include "trinest/image/image.hpp"

#include <array>

namespace trinest {

/// Takes the centre of a pixel to map coordinates.
struct MapTransform {
    /// The centre of pixel (0, 0).
    std::array<double, 2> origin{0, 0};
    std::array<double, 2> per_column{1, 0};
    std::array<double, 2> per_row{0, 1};
    /// The map is in degrees of longitude and latitude, not in units of length.
    bool is_geographic = false;

    std::array<double, 2> operator()(double column, double row) const {
        return {origin[0] + column * per_column[0] + row * per_row[0],
                origin[1] + column * per_column[1] + row * per_row[1]};
    }
};

/// From the GeoTIFF tags of an image, if they give an affine transform.
std::optional<MapTransform> map_transform(const Metadata& metadata);

/// The metadata of the image that is every `spacing`-th pixel from (x, y) on, each where it was on
/// the map.
Metadata resampled_metadata(Metadata metadata, int x, int y, int spacing);

} // namespace trinest
