#pragma once

#include "io/toml_reader.hpp"
#include "trinest/io/problem_file.hpp"

// The parts of a problem file that call on the meshers.
namespace trinest::io {

/// Reads `mesh` or meshes `domain`, whose path is relative to the problem file at `path`. The
/// problem gets the curves that the mesh records.
ProblemFile read_geometry(const TomlValue& root, const std::filesystem::path& path,
                          const Notice& notice);

/// The key `remesh` of [adapt].
Remesher read_remesher(const TomlValue& value, const Problem& problem);

} // namespace trinest::io
