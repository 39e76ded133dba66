#include "trinest/mesh/quality.hpp"

#include "mesh/vectors.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"

#include <algorithm>
#include <numbers>

namespace trinest {
namespace {

double mean_ratio(std::span<const Point> points, std::span<const Index> cell, bool surface) {
    const double size = surface ? measure(points, cell) : signed_measure(points, cell);
    if (size <= 0)
        return 0;
    double squares = 0;
    for (std::size_t j = 1; j < cell.size(); ++j)
        for (std::size_t i = 0; i < j; ++i)
            squares += mesh::squared_distance(points[cell[i]], points[cell[j]]);
    const double regular_squares =
        cell.size() == 3 ? 4 * std::numbers::sqrt3 * size : 12 * std::cbrt(9 * size * size);
    return std::min(regular_squares / squares, 1.0);
}

/// A triangle's edge, taken in turn, or a tetrahedron's outward normal. Either way, the angle
/// between two sides is the supplement of the angle between these.
Point side_direction(std::span<const Point> points, std::span<const Index> cell, std::size_t k) {
    const auto side = side_points(cell, k);
    if (cell.size() == 3)
        return mesh::difference(points[side[1]], points[side[0]]);
    return mesh::triangle_normal(points[side[0]], points[side[1]], points[side[2]]);
}

struct CosineRange {
    double least = 1;
    double greatest = -1;
};

void include_angles(std::span<const Point> points, std::span<const Index> cell,
                    CosineRange& range) {
    std::array<Point, 4> directions{};
    std::array<double, 4> lengths{};
    for (std::size_t j = 0; j < cell.size(); ++j) {
        directions[j] = side_direction(points, cell, j);
        lengths[j] = mesh::length(directions[j]);
        for (std::size_t i = 0; i < j; ++i) {
            const double scale = lengths[i] * lengths[j];
            const double cosine = scale > 0 ? -mesh::dot(directions[i], directions[j]) / scale : 1;
            range.least = std::min(range.least, cosine);
            range.greatest = std::max(range.greatest, cosine);
        }
    }
}

double degrees_of_cosine(double cosine) {
    return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / std::numbers::pi;
}

} // namespace

std::vector<double> cell_qualities(const Mesh& mesh) {
    const bool surface = is_surface(mesh);
    std::vector<double> qualities(mesh.cells.size());
    for (std::size_t cell = 0; cell < qualities.size(); ++cell)
        qualities[cell] = mean_ratio(mesh.points, mesh.cells[cell], surface);
    return qualities;
}

QualitySummary summarise_quality(const Mesh& mesh) {
    const std::vector<double> qualities = cell_qualities(mesh);
    QualitySummary summary;
    if (qualities.empty())
        return summary;
    CosineRange cosines;
    for (Index cell = 0; cell < qualities.size(); ++cell) {
        const double quality = qualities[cell];
        if (quality < qualities[summary.worst_cell])
            summary.worst_cell = cell;
        summary.mean += quality;
        summary.inverted += quality == 0;
        const std::size_t bins = summary.histogram.size();
        const auto bin = static_cast<std::size_t>(quality * static_cast<double>(bins));
        ++summary.histogram[std::min(bin, bins - 1)];
        include_angles(mesh.points, mesh.cells[cell], cosines);
    }
    summary.minimum = qualities[summary.worst_cell];
    summary.mean /= static_cast<double>(qualities.size());
    summary.smallest_angle = degrees_of_cosine(cosines.greatest);
    summary.largest_angle = degrees_of_cosine(cosines.least);
    return summary;
}

} // namespace trinest
