#include "bench.hpp"
#include "subjects.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/grid/extract.hpp"
#include "trinest/grid/render.hpp"
#include "trinest/io/image_file.hpp"

#include <fmt/core.h>

namespace trinest::bench {
namespace {

void time_grid(const Arguments& arguments) {
    if (arguments.size() != 1)
        throw InputError("give one image");
    const Image image = mirrored_to(read_image(arguments[0]), 4000, 3000);
    fmt::print(
        "4000 x 3000 x {} samples, in seconds\n\n"
        "| threads | epsilon | nodes | derefine | render | extract |\n|---|---|---|---|---|---|\n",
        image.channels());
    for (const int threads : {1, 2})
        for (const double epsilon : {5.0, 20.0}) {
            const ThreadLimit limit(threads);
            const DerefinedGrid grid = derefine_image(image, {epsilon});
            fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.2f} |\n", threads, epsilon,
                       grid.nodes.mesh_point_count(),
                       best_seconds(2, [&] { derefine_image(image, {epsilon}); }),
                       best_seconds(2, [&] { render(image, grid); }),
                       best_seconds(1, [&] { extract_mesh(image, grid); }));
        }
}

const Registration grid_benchmark("grid", "IMAGE", time_grid);

} // namespace
} // namespace trinest::bench
