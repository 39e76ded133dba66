#include "bench.hpp"
#include "io/file.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <fmt/core.h>

namespace trinest::bench {
namespace {

/// The number after a label in Gmsh's output.
double gmsh_figure(const std::string& output, const std::string& label) {
    const std::size_t start = output.find(label);
    if (start == std::string::npos)
        throw Error(fmt::format("Gmsh did not print '{}'", label));
    return std::stod(output.substr(start + label.size()));
}

/// Gmsh times itself, in processor seconds, so that its start and its reading do not count.
PeerRun refine_with_gmsh(const Mesh& mesh, int times) {
    write_mesh(scratch_folder() / "coarse.msh", mesh);
    std::string script = "Merge \"coarse.msh\";\nstart = Cpu;\n";
    for (int i = 0; i < times; ++i)
        script += "RefineMesh;\n";
    script +=
        fmt::format("Printf(\"seconds=%g\", Cpu - start);\nPrintf(\"cells=%.0f\", Mesh.{});\n",
                    mesh.dimension() == 2 ? "NbTriangles" : "NbTetrahedra");
    const std::filesystem::path path = scratch_folder() / "refine.geo";
    io::write_file(path, script);
    return run_peer({"gmsh", "-nt", "1", path.string(), "-"});
}

void run_refine_beside_gmsh(const Arguments& arguments) {
    int times = 4;
    if (arguments.empty() || arguments.size() > 2)
        throw Error("give a mesh, and if you like the number of refinements");
    if (arguments.size() == 2)
        times = std::stoi(arguments[1]);
    const ThreadLimit one_thread(1);
    const Mesh mesh = read_mesh(arguments[0]);
    const PeerRun gmsh = refine_with_gmsh(mesh, times);
    const double gmsh_seconds = gmsh_figure(gmsh.output, "seconds=");

    fmt::print(
        "| Uniform refinement, one thread | Cells | Seconds | Times Gmsh's speed | Peak MB |\n"
        "|---|---|---|---|---|\n| Gmsh's RefineMesh | {:.0f} | {:.2f} | 1 | {:.0f} |\n",
        gmsh_figure(gmsh.output, "cells="), gmsh_seconds, gmsh.peak_megabytes);
    const auto print_row = [&](const char* name, int runs, bool extract) {
        std::size_t cells = 0;
        const double seconds = best_seconds(runs, [&] {
            Hierarchy hierarchy(mesh);
            hierarchy.refine_uniformly(times);
            cells = extract ? hierarchy.mesh().cells.size() : hierarchy.leaf_count();
        });
        fmt::print("| {} | {} | {:.2f} | {:.1f} | {:.0f} |\n", name, cells, seconds,
                   gmsh_seconds / seconds, peak_megabytes());
    };
    print_row("trinest, first run", 1, false);
    print_row("trinest, best of 3", 3, false);
    print_row("and copying out a flat mesh, best of 3", 3, true);
}

const Registration refine_beside_gmsh("refine-gmsh", "MESH [TIMES]", run_refine_beside_gmsh);

} // namespace
} // namespace trinest::bench
