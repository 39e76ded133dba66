#pragma once

#include "trinest/grid/node_set.hpp"
#include "trinest/mesh/mesh.hpp"

#include <cstdint>
#include <span>

namespace trinest {

/// The conforming mesh that a `.tnz` file is: its linear interpolant, rounded to the sample type,
/// is the decoded image. It is laid out as by `extract_mesh`, and leaves missing samples out.
///
/// Where the file is not linear (smooth interpolation, or tiles coded by their palette), this is
/// the decoded image derefined without loss, and so has many more nodes.
Mesh stored_mesh(std::span<const std::uint8_t> bytes);

/// The closed set of nodes that CompressionReport counts. For a linear file, those of its mesh.
NodeSet stored_nodes(std::span<const std::uint8_t> bytes);

} // namespace trinest
