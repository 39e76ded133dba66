#pragma once

#include "meshing/plane/outline.hpp"

namespace trinest::meshing {

/// Raises the mean quality by moving vertices and, if `may_flip`, by Delaunay flips.
void raise_quality(Triangulation& mesh, bool may_flip);

/// Moves and adds vertices until no triangle has an angle under the promised one, except at the
/// tips of sharp corners. It gives up after adding about as many as there were.
void remove_small_angles(Outline& outline, const Layout& layout, bool may_flip);

/// The triangles that break that promise.
std::vector<Index> find_thin_triangles(const Outline& outline);

} // namespace trinest::meshing
