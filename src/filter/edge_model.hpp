#pragma once

#include "filter/plane.hpp"

#include <array>

// The default model: uₜ = div(D∇u) + λ(f − u) from the noisy image f, in units of the noise. D has
// the eigenvectors of the structure tensor (Weickert's anisotropic diffusion), and eigenvalues that
// fall as the structure grows. How they fall changes with time, and is fitted by apps/fit-filter.
namespace trinest::filter {

/// A diffusivity, peak / (1 + z²), with z a weighted sum of four squared slopes or residuals.
struct Diffusivity {
    float peak;
    /// The weights of the two eigenvalues of the structure tensor,
    float across;
    float along;
    /// of the cell's own slope in this direction,
    float local;
    /// and of what has been removed nearby, which is large where texture is being lost.
    float removed;
};

struct ChannelLaw {
    Diffusivity across;
    Diffusivity along;
    /// The flux follows u − βΔu, which spares smooth shading.
    float beta;
    float lambda;
};

/// The constants at one time. All are positive.
struct EdgeLaw {
    /// The weights in the structure tensor of the raw and of the smoothed gradient, each averaged
    /// over a small, a middling and a wide neighbourhood.
    std::array<float, 3> raw;
    std::array<float, 3> smoothed;
    ChannelLaw brightness;
    /// These two are used only for colour.
    ChannelLaw chroma;
    float chroma_weight;
};

inline constexpr int edge_steps = 14;
inline constexpr std::size_t law_size = sizeof(EdgeLaw) / sizeof(float);

/// The logarithms of an EdgeLaw's numbers, at evenly spaced times from the first step to the last.
using EdgeSchedule = std::array<std::array<float, law_size>, 4>;

/// For one plane, or for brightness and two of chroma.
const EdgeSchedule& fitted_schedule(std::size_t planes);

/// Takes the first `steps` of the `edge_steps`.
void diffuse_along_edges(Planes& u, const Plane& open, const EdgeSchedule& schedule, int steps);

/// The time for which those steps diffuse a flat region's brightness.
double flat_time(const EdgeSchedule& schedule, int steps);

} // namespace trinest::filter
