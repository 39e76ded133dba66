#pragma once

#include "meshing/anisotropic/sizing.hpp"
#include "meshing/triangulation.hpp"

// The two remeshers. Each takes a triangulation whose corners are pinned.
namespace trinest::meshing {

/// Sets the scale of `sizing` if the options ask for a number of nodes.
void adapt_by_quality(Triangulation& mesh, Sizing& sizing, const RemeshOptions& options);

void adapt_as_published(Triangulation& mesh, const Sizing& sizing, const RemeshOptions& options);

} // namespace trinest::meshing
