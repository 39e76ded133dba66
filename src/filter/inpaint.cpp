#include "fem/multigrid.hpp"
#include "filter/channels.hpp"
#include "filter/pixel_hierarchy.hpp"
#include "filter/structure.hpp"
#include "trinest/core/error.hpp"
#include "trinest/filter/filter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

// The steady state of div(D∇u) = 0 in the holes. The first solve has D = 1; each later one takes D
// from the structure of the one before, so that edges grow into the holes from both sides.
namespace trinest::filter {
namespace {

constexpr int steered_solves = 6;
/// The slope, as a share of the range of the known samples, at which the flow across halves.
constexpr float inpainting_contrast = 0.01F;
/// Keeps the system well conditioned.
constexpr float least_conductivity = 0.01F;

class Holes {
public:
    /// `pixels` are in raster order. Only they and the pixels that are `known` take part.
    Holes(std::vector<Pixel> pixels, Plane known)
        : pixels_(std::move(pixels)), open_(std::move(known)), hierarchy_(pixels_),
          places_(pixels_.size()), nodes_(open_.index(0, open_.height() + 2), no_index) {
        for (std::size_t k = 0; k < pixels_.size(); ++k) {
            const std::ptrdiff_t i = open_.index(pixels_[k][0], pixels_[k][1]);
            places_[hierarchy_.pixel_to_node[k]] = i;
            nodes_[i] = hierarchy_.pixel_to_node[k];
            open_[i] = 1;
        }
    }

    void fill(Planes& u, const Progress& progress) const {
        Stiffness stiffness(open_);
        for (int round = 0; round <= steered_solves; ++round) {
            if (round > 0)
                stiffness.assemble(conductivity(u));
            solve(stiffness, u);
            if (progress)
                progress("inpainting", (round + 1.0) / (steered_solves + 1));
        }
    }

private:
    Tensors conductivity(const Planes& u) const {
        Tensors d(open_);
        Plane along_x = open_.blank();
        Plane along_y = open_.blank();
        for (const Plane& plane : u) {
            cell_gradients(plane, open_, along_x, along_y);
            add_outer_product(along_x, along_y, 1 / static_cast<float>(u.size()), d);
        }
        for (Plane* part : {&d.xx, &d.xy, &d.yy})
            for (const int spread : {1, 2, 2})
                average(*part, spread, along_x);
        open_.for_each([&](std::ptrdiff_t i) {
            const Structure structure(d, i);
            const auto falling = [](float square) {
                return 1 / (1 + square / (inpainting_contrast * inpainting_contrast));
            };
            const float along = least_conductivity + std::sqrt(falling(structure.along));
            structure.compose(least_conductivity + falling(structure.across), along, d, i);
        });
        return d;
    }

    /// Solves for the change of the unknown pixels.
    void solve(const Stiffness& stiffness, Planes& u) const {
        // Holds a hole that touches no known pixel where it is.
        constexpr double anchor = 1e-9;
        fem::SparseMatrix matrix{.column_count = places_.size()};
        for (const std::ptrdiff_t i : places_) {
            double diagonal = anchor;
            stiffness.for_each_edge(i, [&](std::ptrdiff_t j, float conductance) {
                diagonal += conductance;
                if (nodes_[j] != no_index && conductance != 0)
                    matrix.append(nodes_[j], -conductance);
            });
            matrix.append(nodes_[i], diagonal);
            matrix.end_row();
        }
        fem::Multigrid multigrid(std::move(matrix), hierarchy_.parents, {}, {.tolerance = 1e-5});
        Plane rate = open_.blank();
        for (Plane& plane : u) {
            stiffness.inflow(plane, rate);
            fem::Vector inflow(places_.size());
            std::transform(places_.begin(), places_.end(), inflow.begin(),
                           [&](std::ptrdiff_t i) { return rate[i]; });
            fem::Vector change(places_.size());
            multigrid.solve(inflow, change);
            for (std::size_t node = 0; node < places_.size(); ++node)
                plane[places_[node]] += static_cast<float>(change[node]);
        }
    }

    std::vector<Pixel> pixels_;
    Plane open_;
    PixelHierarchy hierarchy_;
    /// From a node to its place in a plane, and back.
    std::vector<std::ptrdiff_t> places_;
    std::vector<Index> nodes_;
};

using HoleTest = std::function<bool(int x, int y, int channel)>;

/// Marks in `filled` the pixels that it fills.
void fill_group(const ChannelGroup& group, const HoleTest& is_hole, Image& result, Plane& filled,
                const Progress& progress) {
    Plane known = group.open(group.whole());
    std::vector<Pixel> pixels;
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
    for (int y = 0; y < result.height(); ++y)
        for (int x = 0; x < result.width(); ++x) {
            if (is_hole(x, y, group.first)) {
                pixels.push_back({x, y});
                known.at(x, y) = 0;
            }
            for (int c = 0; c < group.count && known.at(x, y) != 0; ++c) {
                least = std::min(least, group.image->at(x, y, group.first + c));
                greatest = std::max(greatest, group.image->at(x, y, group.first + c));
            }
        }
    if (pixels.empty())
        return;
    if (least > greatest)
        throw InputError("there is no known pixel to fill from");

    const Scale scale{std::midpoint(least, greatest), greatest > least ? greatest - least : 1};
    Planes u = group.load(group.whole(), known, scale);
    Holes(pixels, std::move(known)).fill(u, progress);
    for (const auto [x, y] : pixels) {
        filled.at(x, y) = 1;
        for (int c = 0; c < group.count; ++c) {
            const double value =
                std::clamp(scale.zero + scale.unit * u[c].at(x, y), least, greatest);
            store_row(result, x, y, group.first + c, {&value, 1});
        }
    }
}

Inpainted fill_holes(const Image& image, const HoleTest& is_hole, const Progress& progress) {
    check_image_info(image.info());
    Inpainted result{image};
    Plane filled(image.width(), image.height());
    for (const ChannelGroup& group : channel_groups(image))
        fill_group(group, is_hole, result.image, filled, progress);
    if (image.info().has_alpha())
        fill_group({&image, image.channels() - 1}, is_hole, result.image, filled, progress);
    for (int y = 0; y < image.height(); ++y)
        result.filled += std::count(&filled.at(0, y), &filled.at(image.width(), y), 1.0F);
    return result;
}

} // namespace
} // namespace trinest::filter

namespace trinest {

Inpainted inpaint(const Image& image, const Progress& progress) {
    const auto is_missing = [&](int x, int y, int channel) {
        return !image.info().is_valid(image.at(x, y, channel));
    };
    return filter::fill_holes(image, is_missing, progress);
}

Inpainted inpaint(const Image& image, const Image& mask, const Progress& progress) {
    if (mask.width() != image.width() || mask.height() != image.height())
        throw InputError(fmt::format("the mask is {} x {} pixels, but the image is {} x {}",
                                     mask.width(), mask.height(), image.width(), image.height()));
    const int colours = mask.channels() - (mask.info().has_alpha() ? 1 : 0);
    const auto is_marked = [&](int x, int y, int /*channel*/) {
        bool is_lit = false;
        for (int c = 0; c < colours; ++c)
            is_lit |= std::abs(mask.at(x, y, c)) > 0;
        return is_lit && (colours == mask.channels() || mask.at(x, y, colours) != 0);
    };
    return filter::fill_holes(image, is_marked, progress);
}

} // namespace trinest
