#pragma once

#include "session.hpp"
#include "trinest/mesh/mesh.hpp"

namespace trinest::cli {

/// Adds a mesh's counts, tags, fields, validity and quality to `json`, and returns them as text.
std::string describe_mesh(const Mesh& mesh, Json& json);

} // namespace trinest::cli
