#pragma once

#include "session.hpp"
#include "trinest/image/image.hpp"

// The result of `filter` or `inpaint`, as an image, a .tnz file or a mesh, by the extension.
namespace trinest::cli {

/// Call before the work. Throws UsageError if the extension is none of those.
void check_raster_output(const std::filesystem::path& path);

/// A .tnz file or a mesh is within ε of the image. An image file has no use for ε.
void write_raster_output(const std::filesystem::path& path, const Image& image, double epsilon,
                         Session& session);

} // namespace trinest::cli
