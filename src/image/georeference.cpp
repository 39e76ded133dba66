#include "trinest/image/georeference.hpp"

#include "image/metadata_keys.hpp"

namespace trinest {
namespace {

using image::tiff_values;

/// A GeoTIFF key that is stored in the directory itself, or 0.
int geo_key(const Metadata& metadata, int key) {
    const auto directory = tiff_values<std::uint16_t>(metadata, image::geo_keys_tag);
    for (std::size_t i = 4; i + 4 <= directory.size(); i += 4)
        if (directory[i] == key && directory[i + 1] == 0)
            return directory[i + 3];
    return 0;
}

/// Where the centre of the first pixel is in the raster space of the tags.
double first_centre(const Metadata& metadata) {
    constexpr int raster_type = 1025;
    constexpr int pixel_is_point = 2;
    return geo_key(metadata, raster_type) == pixel_is_point ? 0 : 0.5;
}

} // namespace

std::optional<MapTransform> map_transform(const Metadata& metadata) {
    const auto matrix = tiff_values<double>(metadata, image::transformation_tag);
    const auto scale = tiff_values<double>(metadata, image::pixel_scale_tag);
    const auto tie = tiff_values<double>(metadata, image::tie_points_tag);
    MapTransform transform;
    if (scale.size() >= 2 && tie.size() >= 6)
        transform = {{tie[3] - tie[0] * scale[0], tie[4] + tie[1] * scale[1]},
                     {scale[0], 0},
                     {0, -scale[1]}};
    else if (matrix.size() == 16)
        transform = {{matrix[3], matrix[7]}, {matrix[0], matrix[4]}, {matrix[1], matrix[5]}};
    else
        return std::nullopt;
    transform.origin = transform(first_centre(metadata), first_centre(metadata));
    constexpr int model_type = 1024;
    constexpr int geographic = 2;
    transform.is_geographic = geo_key(metadata, model_type) == geographic;
    return transform;
}

Metadata resampled_metadata(Metadata metadata, int x, int y, int spacing) {
    // Old raster coordinates are `shift` plus `spacing` times the new.
    const double centring = first_centre(metadata) * (1 - spacing);
    const std::array shift{x + centring, y + centring};

    if (auto matrix = tiff_values<double>(metadata, image::transformation_tag);
        matrix.size() == 16) {
        for (std::size_t row = 0; row < 12; row += 4)
            for (std::size_t axis = 0; axis < 2; ++axis) {
                matrix[row + 3] += matrix[row + axis] * shift[axis];
                matrix[row + axis] *= spacing;
            }
        image::set_tiff_values(metadata, image::transformation_tag, matrix);
    }
    if (auto ties = tiff_values<double>(metadata, image::tie_points_tag); !ties.empty()) {
        for (std::size_t point = 0; point + 6 <= ties.size(); point += 6)
            for (std::size_t axis = 0; axis < 2; ++axis)
                ties[point + axis] = (ties[point + axis] - shift[axis]) / spacing;
        image::set_tiff_values(metadata, image::tie_points_tag, ties);
    }
    if (auto scale = tiff_values<double>(metadata, image::pixel_scale_tag); scale.size() >= 2) {
        scale[0] *= spacing;
        scale[1] *= spacing;
        image::set_tiff_values(metadata, image::pixel_scale_tag, scale);
    }
    // A camera model's offset and scale of the row are terms 2 and 7; those of the column follow.
    if (auto camera = tiff_values<double>(metadata, image::rpc_tag); camera.size() == 92) {
        camera[2] = (camera[2] - y) / spacing;
        camera[3] = (camera[3] - x) / spacing;
        camera[7] /= spacing;
        camera[8] /= spacing;
        image::set_tiff_values(metadata, image::rpc_tag, camera);
    }
    if (spacing > 1)
        metadata.erase(image::png_prefix + "pHYs");
    return metadata;
}

} // namespace trinest
