#include "raster_output.hpp"

#include "io/file.hpp"
#include "options.hpp"
#include "trinest/grid/extract.hpp"
#include "trinest/grid/surface.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/io/raster_file.hpp"

#include <fmt/core.h>

namespace trinest::cli {
namespace {

bool names_image(const std::filesystem::path& path) {
    return path == "-" || has_image_extension(path);
}

bool names_surface(const std::filesystem::path& path) {
    const std::string extension = io::extension_of(path);
    return extension == ".obj" || extension == ".ply" || extension == ".stl" || extension == ".glb";
}

} // namespace

void write_image_mesh(const std::filesystem::path& path, Mesh& mesh, const ImageInfo& info,
                      const SurfaceOptions& surface, Session& session) {
    const bool is_surface = surface.z_scale || surface.base || names_surface(path);
    if (is_surface) {
        raise_to_heights(mesh, info, surface.z_scale.value_or(1));
        add_vertex_colours(mesh, info);
    }
    if (const auto map = map_transform(info.metadata)) {
        move_to_map(mesh, *map);
        if (map->is_geographic && is_surface && !surface.z_scale)
            session.notice("the map is in degrees; mesh --z-scale 9e-6 puts metres in proportion");
    } else if (is_surface) {
        // With y up the page, the surface seen from above is the picture, not its mirror image.
        move_to_map(mesh, {.origin = {0, std::max(info.height - 1.0, 1.0)}, .per_row = {0, -1}});
    }
    if (surface.base)
        mesh = add_solid_base(std::move(mesh), *surface.base);
    write_mesh(path, mesh, session.warnings());
}

void check_raster_output(const std::filesystem::path& path) {
    if (names_image(path) || io::extension_of(path) == ".tnz")
        return;
    try {
        check_mesh_output(path);
    } catch (const InputError&) {
        throw UsageError(fmt::format(
            "{}: the output must be an image, a .tnz file or a mesh, such as .png, .tif or .vtu",
            path.string()));
    }
}

void write_raster_output(const std::filesystem::path& path, const Image& image, double epsilon,
                         Session& session) {
    if (names_image(path)) {
        write_image(path, image, {.allow_lossy = true, .notice = session.warnings()});
    } else if (io::extension_of(path) == ".tnz") {
        write_tnz(path, compress(image, epsilon, {.progress = session.progress()}));
    } else {
        Mesh mesh = extract_mesh(image, derefine_image(image, {epsilon}));
        write_image_mesh(path, mesh, image.info(), {}, session);
    }
}

} // namespace trinest::cli
