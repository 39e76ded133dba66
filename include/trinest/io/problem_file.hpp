#pragma once

#include "trinest/fem/problem.hpp"
#include "trinest/io/mesh_file.hpp"

namespace trinest {

struct ProblemFile {
    Problem problem;
    /// The file itself, and the mesh or domain that it names.
    std::vector<std::filesystem::path> sources;
};

/// Reads a TOML problem, as docs/solving.md describes it, and its mesh. Throws InputError with the
/// line for a stray key, an unknown tag, a bad expression or a singular problem.
ProblemFile read_problem(const std::filesystem::path& path, const Notice& notice = {});

} // namespace trinest
