#pragma once

#include "trinest/meshing/smooth.hpp"

namespace trinest::meshing {

/// Sweeps over the free nodes until the mesh is untangled and its quality settles, or untangling
/// makes no more headway. Only `mesh.points` changes. Returns the number of sweeps.
int relax_nodes(Mesh& mesh, const SmoothOptions& options);

} // namespace trinest::meshing
