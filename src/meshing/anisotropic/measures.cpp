#include "meshing/anisotropic/plane_mesh.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/mesh/topology.hpp"

namespace trinest {
namespace meshing {
namespace {

constexpr int length_panels = 4;

std::array<Vec2, 3> plane_corners(const Mesh& mesh, std::size_t cell) {
    const auto corner = [&](std::size_t k) { return in_plane(mesh.points[mesh.cells[cell][k]]); };
    return {corner(0), corner(1), corner(2)};
}

void count_in(std::span<std::size_t> histogram, double bin) {
    const auto last = static_cast<double>(histogram.size() - 1);
    ++histogram[static_cast<std::size_t>(bin < last ? std::max(bin, 0.0) : last)];
}

void measure_edges(const Mesh& mesh, const MetricFunction& metric, double scale, MetricFit& fit) {
    const std::vector<Edge> edges = mesh_edges(mesh);
    std::vector<double> lengths(edges.size());
    const auto metric_at = [&](Vec2 position) { return checked_metric(metric, position); };
    parallel_for(edges.size(), [&](std::size_t i) {
        lengths[i] = integrated_length(metric_at, in_plane(mesh.points[edges[i][0]]),
                                       in_plane(mesh.points[edges[i][1]]), length_panels) /
                     scale;
    });
    const auto count = static_cast<double>(edges.size());
    std::size_t unit = 0;
    for (const double length : lengths) {
        fit.mean_length += length / count;
        unit += length * length >= 0.5 && length * length <= 2;
    }
    double variance = 0;
    for (const double length : lengths)
        variance += (length - fit.mean_length) * (length - fit.mean_length) / count;
    fit.length_deviation = std::sqrt(variance);
    fit.unit_share = static_cast<double>(unit) / count;
}

void measure_cells(const Mesh& mesh, const MetricFunction& metric, MetricFit& fit) {
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const auto [a, b, c] = plane_corners(mesh, cell);
        const double value = deformity(checked_metric(metric, centroid(a, b, c)), a, b, c);
        fit.mean_deformity += value / static_cast<double>(mesh.cells.size());
        fit.greatest_deformity = std::max(fit.greatest_deformity, value);
        count_in(fit.deformity_histogram, (value - 1) * 2);
        const double angle = std::max({turn(b - a, c - a), turn(c - b, a - b), turn(a - c, b - c)});
        count_in(fit.largest_angle_histogram, (angle / degree - 60) / 15);
    }
}

struct QuadraturePoint {
    Vec2 place;
    double weight = 0;
};

/// Radon's seven points, in each part of the triangle (0, 0), (1, 0), (0, 1). Weights sum to 1.
std::vector<QuadraturePoint> composite_rule(int divisions) {
    std::vector<QuadraturePoint> simple = {{{1.0 / 3, 1.0 / 3}, 9.0 / 40}};
    for (const double root : {std::sqrt(15.0), -std::sqrt(15.0)}) {
        const double a = (6 + root) / 21;
        for (const Vec2 place : {Vec2{a, a}, Vec2{1 - 2 * a, a}, Vec2{a, 1 - 2 * a}})
            simple.push_back({place, (155 + root) / 1200});
    }
    std::vector<QuadraturePoint> rule;
    for (int i = 0; i < divisions; ++i) {
        for (int j = 0; i + j < divisions; ++j) {
            for (const QuadraturePoint& point : simple) {
                const double weight = point.weight / (divisions * divisions);
                rule.push_back({(Vec2{1.0 * i, 1.0 * j} + point.place) / divisions, weight});
                if (i + j + 1 < divisions)
                    rule.push_back({(Vec2{i + 1.0, j + 1.0} - point.place) / divisions, weight});
            }
        }
    }
    return rule;
}

/// The squares of both errors. Slopes are differences along the edges, which stay in the cell.
InterpolationError squared_errors(const std::array<Vec2, 3>& corners,
                                  const ScalarFunction& function,
                                  std::span<const QuadraturePoint> rule) {
    constexpr double step = 1e-6;
    const auto f = [&](Vec2 position) { return function(in_space(position), 0); };
    const Vec2 u = corners[1] - corners[0];
    const Vec2 v = corners[2] - corners[0];
    const double first = f(corners[0]);
    const Vec2 rise{f(corners[1]) - first, f(corners[2]) - first};
    InterpolationError sums;
    for (const QuadraturePoint& point : rule) {
        const Vec2 position = corners[0] + point.place.x * u + point.place.y * v;
        const double value = f(position);
        const Vec2 slip =
            Vec2{f(position + step * u) - value, f(position + step * v) - value} / step - rise;
        const double error = value - first - dot(rise, point.place);
        sums.l2 += point.weight * error * error;
        sums.h1 += point.weight * squared_norm(slip.x * v - slip.y * u);
    }
    return {sums.l2 * cross(u, v) / 2, sums.h1 / (2 * cross(u, v))};
}

} // namespace
} // namespace meshing

MetricFit measure_fit(const Mesh& mesh, const MetricFunction& metric, double scale) {
    meshing::check_plane_mesh(mesh);
    MetricFit fit;
    meshing::measure_edges(mesh, metric, scale, fit);
    meshing::measure_cells(mesh, metric, fit);
    return fit;
}

InterpolationError interpolation_error(const Mesh& mesh, const ScalarFunction& function,
                                       int divisions) {
    meshing::check_plane_mesh(mesh);
    if (divisions < 1 || divisions > 100)
        throw InputError("the divisions of a cell must be from 1 to 100");
    const auto rule = meshing::composite_rule(divisions);
    std::vector<InterpolationError> squares(mesh.cells.size());
    parallel_for(squares.size(), [&](std::size_t cell) {
        squares[cell] = meshing::squared_errors(meshing::plane_corners(mesh, cell), function, rule);
    });
    InterpolationError sums;
    for (const InterpolationError& square : squares)
        sums = {sums.l2 + square.l2, sums.h1 + square.h1};
    return {std::sqrt(sums.l2), std::sqrt(sums.h1)};
}

} // namespace trinest
