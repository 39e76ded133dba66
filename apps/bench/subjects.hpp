#pragma once

#include "trinest/image/image.hpp"
#include "trinest/mesh/mesh.hpp"

// Inputs of any size for the benchmarks.
namespace trinest::bench {

/// Mirrored copies, so that the detail is a photograph's and there are no seams.
Image mirrored_to(const Image& tile, int width, int height);

/// The unit square or cube, each of its n² or n³ blocks cut along the same diagonal. Its walls have
/// the tag 1.
Mesh unit_box(std::size_t dimension, Index n);

} // namespace trinest::bench
