#include "filter/scalar_models.hpp"

#include "filter/channels.hpp"
#include "filter/elements.hpp"

#include <algorithm>
#include <cmath>

namespace trinest::filter {
namespace {

/// Slopes, in units of the noise: where Perona and Malik's conductivity halves, and below which
/// total variation flow is plain diffusion.
constexpr float perona_malik_contrast = 0.24F;
constexpr float total_variation_floor = 0.1F;

class ScalarDiffusion {
public:
    ScalarDiffusion(FilterModel model, const Plane& open) : model_(model), open_(open) {
        if (model != FilterModel::heat)
            g_.emplace(open);
    }

    void step(Planes& u, float length) {
        if (g_)
            assemble(u, *g_);
        for (Plane& plane : u) {
            stiffness_.inflow(plane, scratch_);
            plane.for_each([&, length](std::ptrdiff_t i) { plane[i] += length * scratch_[i]; });
        }
    }

private:
    void assemble(const Planes& u, Tensors& g) {
        Plane square = open_.blank();
        for (const Plane& plane : u) {
            cell_gradients(plane, open_, g.xx, g.yy);
            if (model_ == FilterModel::perona_malik) {
                average(g.xx, 1, scratch_);
                average(g.yy, 1, scratch_);
            }
            open_.for_each([&, share = 1 / static_cast<float>(u.size())](std::ptrdiff_t i) {
                square[i] += share * (g.xx[i] * g.xx[i] + g.yy[i] * g.yy[i]);
            });
        }
        if (model_ == FilterModel::perona_malik)
            open_.for_each([&](std::ptrdiff_t i) {
                g.xx[i] = g.yy[i] =
                    1 / (1 + square[i] / (perona_malik_contrast * perona_malik_contrast));
            });
        else
            open_.for_each([&](std::ptrdiff_t i) {
                g.xx[i] = g.yy[i] =
                    1 / std::sqrt(1 + square[i] / (total_variation_floor * total_variation_floor));
            });
        stiffness_.assemble(g);
    }

    FilterModel model_;
    const Plane& open_;
    Stiffness stiffness_{open_};
    std::optional<Tensors> g_;
    Plane scratch_ = open_.blank();
};

Plane cut_out(const Plane& plane, const Window& window) {
    Plane part(window.width, window.height);
    for (int y = 0; y < window.height; ++y)
        std::copy_n(plane.data() + plane.index(window.x, window.y + y), window.width,
                    &part.at(0, y));
    return part;
}

void paste_core(const Plane& part, const Tile& tile, Plane& plane) {
    const Window& core = tile.core;
    for (int y = core.y; y < core.y + core.height; ++y)
        std::copy_n(part.data() + part.index(core.x - tile.padded.x, y - tile.padded.y), core.width,
                    &plane.at(core.x, y));
}

} // namespace

int explicit_steps(double time) {
    return time > 0 ? std::max(1, static_cast<int>(std::ceil(6 * time - 1e-9))) : 0;
}

int step_reach(FilterModel model) {
    return model == FilterModel::perona_malik ? 2 : 1;
}

double denoising_time(FilterModel model) {
    return model == FilterModel::heat ? 0.5 : model == FilterModel::perona_malik ? 2.5 : 4.5;
}

// A tile takes as many steps as its halo allows while it is in the cache, which changes no result.
void diffuse_on_pixels(Planes& u, const Plane& open, FilterModel model, double time,
                       const std::function<void(double)>& done) {
    const int total = explicit_steps(time);
    Planes next(u.size());
    std::generate(next.begin(), next.end(), [&] { return open.blank(); });
    for (int taken = 0; taken < total;) {
        const int steps = std::min(total - taken, 24 / step_reach(model));
        const auto advance = [&](const Tile& tile) {
            const Plane tile_open = cut_out(open, tile.padded);
            Planes part(u.size());
            std::transform(u.begin(), u.end(), part.begin(),
                           [&](const Plane& plane) { return cut_out(plane, tile.padded); });
            ScalarDiffusion diffusion(model, tile_open);
            for (int step = 0; step < steps; ++step)
                diffusion.step(part, static_cast<float>(time / total));
            for (std::size_t c = 0; c < u.size(); ++c)
                paste_core(part[c], tile, next[c]);
        };
        for_each_tile(open.width(), open.height(), steps * step_reach(model), advance,
                      [&](double fraction) { done((taken + fraction * steps) / total); });
        u.swap(next);
        taken += steps;
    }
}

} // namespace trinest::filter
