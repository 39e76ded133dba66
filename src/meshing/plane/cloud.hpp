#pragma once

#include "meshing/plane/outline.hpp"

// The interior points. Both functions leave the triangulation constrained Delaunay.
namespace trinest::meshing {

/// Adds points in front of the finished triangles, each where it makes a triangle of the right
/// size, until all are finished (Rebay, "Efficient unstructured mesh generation by means of
/// Delaunay triangulation and Bowyer-Watson algorithm", 1993).
void fill_with_layers(Outline& outline);

/// Adds evenly spaced points on horizontal lines, and none within two thirds of a region's size of
/// a curve (after Lo, "A new mesh generation scheme for arbitrary planar domains", 1985).
void fill_with_rows(Outline& outline);

} // namespace trinest::meshing
