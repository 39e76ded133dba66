#pragma once

#include "trinest/core/progress.hpp"
#include "trinest/image/image.hpp"

#include <functional>
#include <optional>

// Diffusion of images by linear finite elements on their nested mesh. Nothing flows through the
// border, or into or out of a missing sample or a fully transparent pixel. Those keep their values,
// and so does opacity.
namespace trinest {

enum class FilterModel {
    /// Removes noise with a diffusion tensor that the local structure steers.
    edge,
    /// The heat equation, which is Gaussian blur (Plaza 1993, §3.1.2).
    heat,
    /// Perona and Malik's conductivity of the smoothed gradient. Makes no new extrema.
    perona_malik,
    /// Total variation flow. Makes no new extrema.
    total_variation,
};

/// Whatever is left out is chosen from the image.
struct FilterOptions {
    FilterModel model = FilterModel::edge;
    /// In pixels. The diffusion lasts as long as a Gaussian blur of this width would, σ²/2. Not
    /// for `edge`.
    std::optional<double> sigma{};
    /// The standard deviation of the noise, in the units of the samples.
    std::optional<double> noise{};
    /// The tolerance of derefinement, in the units of the samples. Zero keeps every node.
    double epsilon = 0;
};

struct Filtered {
    /// Of the input's type, with its metadata.
    Image image;
    /// As given or estimated. Empty if the model had no use for it.
    std::optional<double> noise{};
    /// As given or chosen. Empty for `edge`.
    std::optional<double> sigma{};
    /// The stopping time, in square pixels. For `edge`, that of a flat region.
    double time = 0;
    int steps = 0;
    /// The points of the final mesh.
    std::size_t nodes = 0;
};

struct FilterObserver {
    Progress progress{};
    /// Sees the image at a few times, the first and the last among them. This takes extra work.
    std::function<void(double time, const Image&)> frame{};
};

/// The standard deviation of white noise in the image, in the units of its samples.
double estimate_noise(const Image& image);

/// Throws InputError if an option is out of range or does not suit the model.
void check_filter_options(const FilterOptions& options);

/// With no options, estimates the noise and removes it. Colour channels share their edges.
Filtered filter_image(const Image& image, const FilterOptions& options = {},
                      const FilterObserver& observer = {});

/// How far, in pixels, a sample influences the result: exactly, or for `edge` to a small fraction
/// of the noise. An image may be filtered in chunks that overlap by this much. Throws InputError if
/// the options leave something to be chosen from the whole image, or if ε is not zero.
int filter_reach(const FilterOptions& options);

struct Inpainted {
    Image image;
    /// The pixels of which a sample was filled.
    std::size_t filled = 0;
};

/// Fills the missing samples by diffusion from the others, which stay exactly as they are.
/// Throws InputError if a channel has no known sample.
Inpainted inpaint(const Image& image, const Progress& progress = {});

/// Fills the pixels at which `mask` is not black, and no others. Throws InputError if the sizes
/// differ.
Inpainted inpaint(const Image& image, const Image& mask, const Progress& progress = {});

} // namespace trinest
