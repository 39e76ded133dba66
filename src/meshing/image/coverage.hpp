#pragma once

#include "meshing/triangulation.hpp"
#include "trinest/image/image.hpp"

namespace trinest::meshing {

/// The part of an image that a mesh can cover: the squares between four valid pixels, and the
/// halves of those with three.
struct Coverage {
    /// Its vertices are the corners of that part's outline.
    Triangulation mesh;
    /// Valid pixels that belong to no such square.
    std::size_t isolated_pixels = 0;
};

/// Throws InputError if nothing can be covered.
Coverage cover_valid_pixels(const Image& image);

} // namespace trinest::meshing
