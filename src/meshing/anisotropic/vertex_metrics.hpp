#pragma once

#include "meshing/anisotropic/sizing.hpp"
#include "meshing/triangulation.hpp"

namespace trinest::meshing {

/// The metric that the mesh can follow, at each vertex slot: averaged over the vertex's triangles,
/// weighted for the options' norm, and graded. Sets the scale if they ask for a number of nodes.
std::vector<Metric> vertex_metrics(const Triangulation& mesh, Sizing& sizing,
                                   const RemeshOptions& options);

} // namespace trinest::meshing
