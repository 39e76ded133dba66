#pragma once

#include "trinest/mesh/mesh.hpp"

#include <algorithm>

namespace trinest::io {

/// The point field that surface formats write as vertex colours: sRGB, from 0 to 255.
inline constexpr std::string_view colour_field = "colour";

/// Null if the mesh has none.
inline const Field* vertex_colours(const Mesh& mesh) {
    const Field* field = find_field(mesh.point_fields, colour_field);
    return field != nullptr && field->components == 3 ? field : nullptr;
}

/// From 0 to 1. A missing value is black.
inline double colour_fraction(double value) {
    return value > 0 ? std::min(value / 255, 1.0) : 0;
}

} // namespace trinest::io
