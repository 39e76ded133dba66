#pragma once

#include "filter/plane.hpp"
#include "trinest/filter/filter.hpp"

// uₜ = div(g∇u) on the full mesh, with one conductivity 0 < g ≤ 1 for all the planes. The nonlinear
// models take planes in units of the noise.
namespace trinest::filter {

/// Steps of at most ⅙ make every pixel a weighted mean of its neighbours, so there are no new
/// extrema. At exactly ⅙ the heat equation's leading error is the same in all directions.
int explicit_steps(double time);

/// How many pixels one step reads in each direction.
int step_reach(FilterModel model);

/// The stopping time that removes noise best, found on photographs.
double denoising_time(FilterModel model);

void diffuse_on_pixels(Planes& u, const Plane& open, FilterModel model, double time,
                       const std::function<void(double fraction)>& done);

} // namespace trinest::filter
