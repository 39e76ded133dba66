#pragma once

#include "trinest/image/image.hpp"

#include <cstring>

// The names under which metadata travels. They are stored in `.tnz` files, and never change.
namespace trinest::image {

inline const std::string icc_key = "icc";
/// Followed by a chunk's name; the value is its data.
inline const std::string png_prefix = "png/";
/// Followed by a tag's number; the value is its array, little-endian.
inline const std::string tiff_prefix = "tiff/";
/// Present if colour has been multiplied by alpha.
inline const std::string premultiplied_key = "premultiplied";
/// Present if the first three of several bands are red, green and blue.
inline const std::string rgb_bands_key = "rgb-bands";

enum GeoTag : std::uint32_t {
    pixel_scale_tag = 33550,
    tie_points_tag = 33922,
    transformation_tag = 34264,
    geo_keys_tag = 34735,
    geo_doubles_tag = 34736,
    geo_text_tag = 34737,
    gdal_metadata_tag = 42112,
    gdal_nodata_tag = 42113,
    rpc_tag = 50844,
};

inline std::string tiff_key(std::uint32_t tag) {
    return tiff_prefix + std::to_string(tag);
}

/// Empty if the tag is absent.
template <class T>
std::vector<T> tiff_values(const Metadata& metadata, std::uint32_t tag) {
    const auto found = metadata.find(tiff_key(tag));
    std::vector<T> values(found == metadata.end() ? 0 : found->second.size() / sizeof(T));
    if (!values.empty())
        std::memcpy(values.data(), found->second.data(), values.size() * sizeof(T));
    return values;
}

template <class T>
void set_tiff_values(Metadata& metadata, std::uint32_t tag, const std::vector<T>& values) {
    metadata[tiff_key(tag)].assign(reinterpret_cast<const char*>(values.data()),
                                   values.size() * sizeof(T));
}

} // namespace trinest::image
