#include "trinest/filter/filter.hpp"

#include "filter/adaptive_heat.hpp"
#include "filter/channels.hpp"
#include "filter/edge_model.hpp"
#include "filter/scalar_models.hpp"
#include "grid/derefine.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace trinest::filter {
namespace {

constexpr double widest_sigma = 1000;
/// The edge model's influence dies out well within this many pixels.
constexpr int edge_halo = 24;

using Done = std::function<void(double fraction)>;

/// Floats keep too few digits of samples that are all far from zero.
double origin_for(std::pair<double, double> range) {
    return range.first > 65535 ? range.first : range.second < -65535 ? range.second : 0;
}

/// Adds to the samples of a tile's core what diffusion changed in their planes. Adding the change
/// keeps the digits that a float cannot hold.
void store_change(const ChannelGroup& group, const Tile& tile, const Plane& open,
                  const Planes& change, double unit, Image& result) {
    const Window& core = tile.core;
    std::vector<double> row(core.width);
    for (int c = 0; c < group.count; ++c)
        for (int y = core.y; y < core.y + core.height; ++y) {
            const std::ptrdiff_t first = open.index(core.x - tile.padded.x, y - tile.padded.y);
            for (int x = 0; x < core.width; ++x)
                row[x] = open[first + x] == 0 ? NAN
                                              : group.image->at(core.x + x, y, group.first + c) +
                                                    unit * change[c][first + x];
            store_row(result, core.x, y, group.first + c, row);
        }
}

void run_edge_model(const ChannelGroup& group, double noise, int steps, Image& result,
                    const Done& done) {
    const Scale scale{origin_for(group.range()), noise};
    const auto diffuse_tile = [&](const Tile& tile) {
        const Plane open = group.open(tile.padded);
        Planes noisy = group.load(tile.padded, open, scale);
        to_opponent(noisy);
        Planes u = noisy;
        diffuse_along_edges(u, open, fitted_schedule(u.size()), steps);
        for (std::size_t c = 0; c < u.size(); ++c)
            open.for_each(
                [&plane = u[c], &start = noisy[c]](std::ptrdiff_t i) { plane[i] -= start[i]; });
        from_opponent(u);
        store_change(group, tile, open, u, noise, result);
    };
    for_each_tile(result.width(), result.height(), edge_halo, diffuse_tile, done);
}

/// Returns the number of steps.
int run_scalar_model(const ChannelGroup& group, const FilterOptions& options, double time,
                     Image& result, const Done& done) {
    const std::pair range = group.range();
    const bool is_heat = options.model == FilterModel::heat;
    const double origin = origin_for(range);
    // The unit must keep the planes within what `load` takes.
    const double least_unit = std::max(range.second - origin, origin - range.first) / 1e7;
    const Scale scale{origin, std::max(least_unit, is_heat ? 1 : options.noise.value_or(1))};
    const Plane open = group.open(group.whole());
    Planes u = group.load(group.whole(), open, scale);

    int steps = explicit_steps(time);
    if (is_heat && options.epsilon > 0)
        steps = diffuse_adaptively(u, open, time, (range.second - range.first) / scale.unit,
                                   options.epsilon / scale.unit, done);
    else
        diffuse_on_pixels(u, open, options.model, time, done);

    parallel_for(result.height(), [&](std::size_t row_number) {
        const int y = static_cast<int>(row_number);
        std::vector<double> row(result.width());
        for (int c = 0; c < group.count; ++c) {
            for (int x = 0; x < result.width(); ++x)
                row[x] = open.at(x, y) == 0 ? NAN
                                            : std::clamp(origin + scale.unit * u[c].at(x, y),
                                                         range.first, range.second);
            store_row(result, 0, y, group.first + c, row);
        }
    });
    return steps;
}

double stopping_time(const FilterOptions& options) {
    return options.sigma ? *options.sigma * *options.sigma / 2 : denoising_time(options.model);
}

bool needs_noise(const FilterOptions& options) {
    return options.model != FilterModel::heat;
}

/// The image after a share of the diffusion. `options` has the noise level if it needs one.
Filtered diffuse_image(const Image& image, const FilterOptions& options, double share,
                       const Progress& progress) {
    Filtered result{.image = image, .noise = options.noise};
    const bool is_edge = options.model == FilterModel::edge;
    if (!is_edge)
        result.sigma = options.sigma.value_or(std::sqrt(2 * stopping_time(options)));
    if (options.noise == 0.0 || share == 0)
        return result;

    const std::vector<ChannelGroup> groups = channel_groups(image);
    for (std::size_t k = 0; k < groups.size(); ++k) {
        const Done done = [&](double fraction) {
            if (progress)
                progress("filtering",
                         (static_cast<double>(k) + fraction) / static_cast<double>(groups.size()));
        };
        if (is_edge) {
            result.steps = static_cast<int>(std::ceil(share * edge_steps));
            result.time = flat_time(fitted_schedule(groups[k].count), result.steps);
            run_edge_model(groups[k], options.noise.value_or(1), result.steps, result.image, done);
        } else {
            result.time = share * stopping_time(options);
            result.steps = run_scalar_model(groups[k], options, result.time, result.image, done);
        }
    }
    return result;
}

void show_early_frames(const Image& image, const FilterOptions& options,
                       const FilterObserver& observer) {
    observer.frame(0, image);
    for (const double share : {0.0625, 0.125, 0.25, 0.5})
        if (const Filtered frame = diffuse_image(image, options, share, observer.progress);
            frame.time > 0)
            observer.frame(frame.time, frame.image);
}

} // namespace
} // namespace trinest::filter

namespace trinest {

void check_filter_options(const FilterOptions& options) {
    check_epsilon(options.epsilon);
    if (options.sigma && !(*options.sigma > 0 && *options.sigma <= filter::widest_sigma))
        throw InputError(fmt::format("sigma must be above 0 and at most {} pixels, not {}",
                                     filter::widest_sigma, *options.sigma));
    if (options.noise && (!std::isfinite(*options.noise) || *options.noise < 0))
        throw InputError(fmt::format("the noise level must be a finite number, 0 or more, not {}",
                                     *options.noise));
    if (options.sigma && options.model == FilterModel::edge)
        throw InputError("the edge model takes a noise level, not sigma; for a blur of that width "
                         "use the heat model");
    if (options.noise && options.model == FilterModel::heat)
        throw InputError("the heat model takes sigma, not a noise level");
}

Filtered filter_image(const Image& image, const FilterOptions& options,
                      const FilterObserver& observer) {
    check_filter_options(options);
    check_image_info(image.info());
    FilterOptions chosen = options;
    if (filter::needs_noise(options) && !options.noise)
        chosen.noise = estimate_noise(image);
    if (observer.frame)
        filter::show_early_frames(image, chosen, observer);
    Filtered result = filter::diffuse_image(image, chosen, 1, observer.progress);
    if (observer.frame && result.time > 0)
        observer.frame(result.time, result.image);
    result.nodes = options.epsilon == 0
                       ? image.info().pixel_count()
                       : grid::valid_point_count(
                             result.image, derefine_image(result.image, {options.epsilon}).nodes);
    return result;
}

int filter_reach(const FilterOptions& options) {
    check_filter_options(options);
    if (options.epsilon != 0)
        throw InputError("with epsilon above 0 the mesh depends on the whole image");
    if (filter::needs_noise(options) && !options.noise)
        throw InputError("without a noise level the result depends on the whole image");
    if (options.model == FilterModel::edge)
        return filter::edge_halo;
    return filter::explicit_steps(filter::stopping_time(options)) *
           filter::step_reach(options.model);
}

} // namespace trinest
