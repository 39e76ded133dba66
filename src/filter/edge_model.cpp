#include "filter/edge_model.hpp"

#include "filter/structure.hpp"

#include <algorithm>
#include <bit>

namespace trinest::filter {
namespace {

EdgeLaw law_at(const EdgeSchedule& schedule, int step) {
    const double position = static_cast<double>(step * (schedule.size() - 1)) / (edge_steps - 1);
    const std::size_t knot = std::min(static_cast<std::size_t>(position), schedule.size() - 2);
    std::array<float, law_size> numbers{};
    for (std::size_t k = 0; k < law_size; ++k)
        numbers[k] = static_cast<float>(
            std::exp(std::lerp(double{schedule[knot][k]}, double{schedule[knot + 1][k]},
                               position - static_cast<double>(knot))));
    return std::bit_cast<EdgeLaw>(numbers);
}

float diffusivity(const Diffusivity& law, const Structure& structure, float local, float removed) {
    const float z = law.across * structure.across + law.along * structure.along +
                    law.local * local + law.removed * removed;
    return law.peak / (1 + z * z);
}

class EdgeDiffusion {
public:
    EdgeDiffusion(Planes& u, const Plane& open) : u_(u), noisy_(u), open_(open) {}

    void step(const EdgeLaw& law) {
        measure_gradients(law);
        for (const auto part : {&Tensors::xx, &Tensors::xy, &Tensors::yy})
            gather(law, raw_.*part, smoothed_.*part, structure_.*part);
        advance(law.brightness, 0, 1);
        if (u_.size() > 1)
            advance(law.chroma, 1, u_.size());
    }

private:
    void measure_gradients(const EdgeLaw& law) {
        clear(raw_);
        clear(smoothed_);
        for (std::size_t c = 0; c < u_.size(); ++c) {
            const float weight = c == 0 ? 1 : law.chroma_weight;
            cell_gradients(u_[c], open_, first_, second_);
            add_outer_product(first_, second_, weight, raw_);
            average(first_, 1, scratch_);
            average(second_, 1, scratch_);
            add_outer_product(first_, second_, weight, smoothed_);
        }
    }

    /// Widest first, so that each neighbourhood is also averaged by the smaller ones.
    void gather(const EdgeLaw& law, const Plane& raw, const Plane& smoothed, Plane& sum) {
        for (int scale = 2; scale >= 0; --scale) {
            const float kept = scale == 2 ? 0 : 1;
            sum.for_each([&, kept, a = law.raw[scale], b = law.smoothed[scale]](std::ptrdiff_t i) {
                sum[i] = kept * sum[i] + a * raw[i] + b * smoothed[i];
            });
            average(sum, 1 << scale, scratch_);
        }
    }

    /// The mean square of f − u near each cell.
    void measure_removed(std::size_t begin, std::size_t end, Plane& removed) {
        const std::ptrdiff_t s = open_.stride();
        second_.for_each([&](std::ptrdiff_t i) { second_[i] = 0; });
        for (std::size_t c = begin; c < end; ++c)
            second_.for_each([&, &u = u_[c], &f = noisy_[c]](std::ptrdiff_t i) {
                second_[i] += (f[i] - u[i]) * (f[i] - u[i]);
            });
        removed.for_each([&](std::ptrdiff_t i) {
            removed[i] =
                0.25F * (second_[i] + second_[i + 1] + second_[i + s] + second_[i + s + 1]);
        });
        average(removed, 1, scratch_);
        average(removed, 2, scratch_);
    }

    void assemble(const ChannelLaw& law, const Plane& removed) {
        open_.for_each([&, law](std::ptrdiff_t i) {
            const Structure structure(structure_, i);
            const float mean = 0.5F * (raw_.xx[i] + raw_.yy[i]);
            const float turn =
                0.5F * (raw_.xx[i] - raw_.yy[i]) * structure.cosine + raw_.xy[i] * structure.sine;
            structure.compose(diffusivity(law.across, structure, mean + turn, removed[i]),
                              diffusivity(law.along, structure, mean - turn, removed[i]), d_, i);
        });
        stiffness_.assemble(d_);
    }

    /// One explicit step of some planes that share their diffusivity.
    void advance(const ChannelLaw& law, std::size_t begin, std::size_t end) {
        measure_removed(begin, end, first_);
        assemble(law, first_);
        for (std::size_t c = begin; c < end; ++c) {
            Plane& u = u_[c];
            const Plane& f = noisy_[c];
            laplacian_.inflow(u, first_);
            u.for_each(
                [&, beta = law.beta](std::ptrdiff_t i) { first_[i] = u[i] - beta * first_[i]; });
            stiffness_.inflow(first_, second_);
            u.for_each([&, lambda = law.lambda](std::ptrdiff_t i) {
                u[i] += second_[i] + lambda * (f[i] - u[i]);
            });
        }
    }

    Planes& u_;
    const Planes noisy_;
    const Plane& open_;
    const Stiffness laplacian_{open_};
    Stiffness stiffness_{open_};
    Tensors raw_{open_};
    Tensors smoothed_{open_};
    Tensors structure_{open_};
    Tensors d_{open_};
    Plane first_ = open_.blank();
    Plane second_ = open_.blank();
    Plane scratch_ = open_.blank();
};

} // namespace

const EdgeSchedule& fitted_schedule(std::size_t planes) {
    static constexpr EdgeSchedule grey{{
#include "filter/fitted/grey.inc"
    }};
    static constexpr EdgeSchedule colour{{
#include "filter/fitted/colour.inc"
    }};
    return planes == 1 ? grey : colour;
}

void diffuse_along_edges(Planes& u, const Plane& open, const EdgeSchedule& schedule, int steps) {
    EdgeDiffusion diffusion(u, open);
    for (int step = 0; step < steps; ++step)
        diffusion.step(law_at(schedule, step));
}

double flat_time(const EdgeSchedule& schedule, int steps) {
    double time = 0;
    for (int step = 0; step < steps; ++step) {
        const ChannelLaw law = law_at(schedule, step).brightness;
        time += 0.5 * (law.across.peak + law.along.peak);
    }
    return time;
}

} // namespace trinest::filter
