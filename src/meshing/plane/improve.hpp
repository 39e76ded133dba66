#pragma once

#include "meshing/triangulation.hpp"
#include "trinest/meshing/generate.hpp"

// Each of these leaves constrained edges and pinned vertices as they are, and inverts nothing.
namespace trinest::meshing {

/// Whether the vertex is free and not among the `outside` triangles.
bool is_interior(const Triangulation& mesh, Index vertex);

/// Removes the interior vertices with three or four neighbours.
void remove_low_valences(Triangulation& mesh);

/// Flips edges where that brings their four vertices nearer to one triangle for every 60°.
void flip_towards_even_valence(Triangulation& mesh);

/// Moves each vertex to the mean of its neighbours, in alternating order.
void smooth_laplacian(Triangulation& mesh, int sweeps);

/// Moves each vertex to where a genetic search finds its angles, or its edges, most nearly equal.
void smooth_genetic(Triangulation& mesh, Smoother objective, int sweeps, std::uint64_t seed);

/// Moves a vertex towards the least sum of the reciprocal qualities of its triangles.
void improve_shapes_at(Triangulation& mesh, Index vertex);

} // namespace trinest::meshing
