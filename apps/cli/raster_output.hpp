#pragma once

#include "session.hpp"
#include "trinest/image/image.hpp"
#include "trinest/mesh/mesh.hpp"

// A raster as an image, a .tnz file or a mesh, by the extension.
namespace trinest::cli {

struct SurfaceOptions {
    std::optional<double> z_scale{};
    /// The thickness of a solid base.
    std::optional<double> base{};
};

/// Moves an image's mesh from pixels to its map, and writes it. It is raised to a surface if the
/// format is one for surfaces or an option is set. `mesh` is left as it was written.
void write_image_mesh(const std::filesystem::path& path, Mesh& mesh, const ImageInfo& info,
                      const SurfaceOptions& surface, Session& session);

/// Call before the work. Throws UsageError if the extension is of no such file.
void check_raster_output(const std::filesystem::path& path);

/// A .tnz file or a mesh is within ε of the image. An image file has no use for ε.
void write_raster_output(const std::filesystem::path& path, const Image& image, double epsilon,
                         Session& session);

} // namespace trinest::cli
