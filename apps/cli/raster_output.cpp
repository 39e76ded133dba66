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

} // namespace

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
    const std::string extension = io::extension_of(path);
    if (names_image(path)) {
        write_image(path, image, {.allow_lossy = true, .notice = session.warnings()});
    } else if (extension == ".tnz") {
        write_tnz(path, compress(image, epsilon, {.progress = session.progress()}));
    } else {
        Mesh mesh = extract_mesh(image, derefine_image(image, {epsilon}));
        if (extension == ".obj" || extension == ".ply" || extension == ".stl" ||
            extension == ".glb")
            raise_to_heights(mesh, image.info());
        write_mesh(path, mesh, session.warnings());
    }
}

} // namespace trinest::cli
