#pragma once

#include "meshing/triangulation.hpp"
#include "trinest/core/progress.hpp"
#include "trinest/image/image.hpp"

namespace trinest::meshing {

/// Inserts the pixel with the largest error, again and again, until none is off by more than
/// `epsilon` or `count` have been inserted. An insertion can raise the largest error, so this
/// returns the lowest that it has been, or `epsilon`.
double insert_worst_pixels(Triangulation& mesh, const Image& image, double epsilon,
                           std::size_t count, const Progress& progress);

} // namespace trinest::meshing
