#pragma once

#include "meshing/triangulation.hpp"
#include "trinest/image/image.hpp"

#include <array>

namespace trinest::meshing {

/// Three pixels, counter-clockwise with x the column and y the row.
using PixelTriangle = std::array<Vec2, 3>;

/// How far a triangle's interpolant is from an image, and where.
struct Misfit {
    double error = 0;
    Vec2 pixel{};
};

/// Compares the interpolant of the corners' samples with every valid sample in or on the triangle.
/// The error is infinite if it exceeds `limit`, which ends the search early, and where a sample is
/// valid in a channel that is missing at a corner.
Misfit measure_misfit(const Image& image, const PixelTriangle& triangle, double limit = HUGE_VAL);

double largest_misfit(const Triangulation& mesh, const Image& image);

} // namespace trinest::meshing
