#include "meshing/image/surface.hpp"

#include <cstdint>
#include <utility>

namespace trinest::meshing {
namespace {

/// A side of a triangle from its upper end to its lower one. No product overflows, because an image
/// has at most 2³¹ pixels.
struct RasterSide {
    int x;
    int y;
    int run;
    int rise;

    RasterSide(Vec2 upper, Vec2 lower)
        : x(static_cast<int>(upper.x)), y(static_cast<int>(upper.y)),
          run(static_cast<int>(lower.x) - x), rise(static_cast<int>(lower.y) - y) {}

    int floor_at(int row) const { return (x * rise + run * (row - y)) / rise; }
    int ceiling_at(int row) const { return (x * rise + run * (row - y) + rise - 1) / rise; }
};

/// Calls `visit(y, first_x, last_x)` for the rows of the closed triangle, while it returns true.
template <class Visit>
void for_each_pixel_run(PixelTriangle corners, Visit visit) {
    auto& [top, middle, bottom] = corners;
    if (top.y > middle.y)
        std::swap(top, middle);
    if (middle.y > bottom.y)
        std::swap(middle, bottom);
    if (top.y > middle.y)
        std::swap(top, middle);
    const RasterSide tall(top, bottom);
    const RasterSide upper(top, middle);
    const RasterSide lower(middle, bottom);
    const bool tall_is_left = cross(middle - top, bottom - top) > 0;
    for (int y = tall.y; y <= tall.y + tall.rise; ++y) {
        const RasterSide& other = y < lower.y || lower.rise == 0 ? upper : lower;
        const RasterSide& left = tall_is_left ? tall : other;
        const RasterSide& right = tall_is_left ? other : tall;
        if (!visit(y, left.ceiling_at(y), right.floor_at(y)))
            return;
    }
}

/// Errors are kept multiplied by twice the area, which makes them exact for integer samples.
template <class Sample>
Misfit channel_misfit(const Image& image, int channel, const PixelTriangle& triangle,
                      double limit) {
    const Sample* samples = image.samples<Sample>().data() + channel;
    const std::ptrdiff_t step = image.channels();
    const std::ptrdiff_t stride = step * image.width();
    const auto corner_value = [&](Vec2 p) {
        const double sample =
            samples[static_cast<int>(p.y) * stride + static_cast<int>(p.x) * step];
        // The mesh of a single channel covers no missing sample.
        return step == 1 || image.info().is_valid(sample) ? sample : NAN;
    };
    const Vec2 a = triangle[0];
    const Vec2 u = triangle[1] - a;
    const Vec2 v = triangle[2] - a;
    const double base = corner_value(a);
    const Vec2 slope = perpendicular((corner_value(triangle[2]) - base) * u -
                                     (corner_value(triangle[1]) - base) * v);
    const double scale = cross(u, v);

    Misfit worst;
    for_each_pixel_run(triangle, [&](int y, int first, int last) {
        const Sample* row = samples + y * stride;
        const double offset = slope.y * (y - a.y);
        for (int x = first; x <= last; ++x) {
            const double sample = row[x * step];
            const double error = std::abs(offset + slope.x * (x - a.x) - scale * (sample - base));
            if (error <= worst.error)
                continue;
            const Vec2 pixel{static_cast<double>(x), static_cast<double>(y)};
            if (pixel != a && pixel != triangle[1] && pixel != triangle[2] &&
                (step == 1 || image.info().is_valid(sample)))
                worst = {std::isnan(error) ? HUGE_VAL : error, pixel};
        }
        return worst.error <= limit * scale;
    });
    return {worst.error <= limit * scale ? worst.error / scale : HUGE_VAL, worst.pixel};
}

} // namespace

Misfit measure_misfit(const Image& image, const PixelTriangle& triangle, double limit) {
    return visit_sample_type(image.type(), [&]<class Sample>(Sample) {
        Misfit worst;
        for (int channel = 0; channel < image.channels() && worst.error <= limit; ++channel) {
            const Misfit misfit = channel_misfit<Sample>(image, channel, triangle, limit);
            if (misfit.error > worst.error)
                worst = misfit;
        }
        return worst;
    });
}

double largest_misfit(const Triangulation& mesh, const Image& image) {
    double largest = 0;
    for (Index triangle = 0; triangle < mesh.triangle_slots(); ++triangle)
        if (mesh.has_triangle(triangle))
            largest =
                std::max(largest, measure_misfit(image, mesh.points_from(3 * triangle)).error);
    return largest;
}

} // namespace trinest::meshing
