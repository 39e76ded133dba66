#include "trinest/grid/extract.hpp"

#include "grid/node_values.hpp"
#include "grid/triangles.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/limits.hpp"
#include "trinest/core/threads.hpp"

#include <fmt/core.h>

namespace trinest::grid {
namespace {

/// Numbers the points of the clipped mesh in raster order, at a bit and a half a pixel.
class PointNumbers {
public:
    explicit PointNumbers(const NodeSet& nodes)
        : pixels_(far_corner(nodes).x + 1, far_corner(nodes).y + 1) {
        for_each_mesh_point(nodes, [&](Node point) { pixels_.set(point.x, point.y); });
        for (int y = 0; y < pixels_.rows(); ++y)
            for (const std::uint64_t bits : pixels_.row(y)) {
                before_word_.push_back(count_);
                count_ += static_cast<Index>(std::popcount(bits));
            }
    }

    Index operator()(Node point) const {
        const auto row = pixels_.row(point.y);
        const auto word = static_cast<std::size_t>(point.x / 64);
        return before_word_[static_cast<std::size_t>(point.y) * row.size() + word] +
               static_cast<Index>(std::popcount(row[word] & leading_columns(word, point.x)));
    }

    std::vector<Point> points() const {
        std::vector<Point> result;
        result.reserve(count_);
        for (int y = 0; y < pixels_.rows(); ++y)
            for (std::size_t word = 0; word < pixels_.row(y).size(); ++word)
                for_each_bit(pixels_.row(y)[word], word, [&](int x) {
                    result.push_back({static_cast<double>(x), static_cast<double>(y), 0});
                });
        return result;
    }

private:
    BitPlane pixels_;
    std::vector<Index> before_word_;
    Index count_ = 0;
};

Field sample_field(const NodeSet& nodes, const std::vector<Point>& points, int channels,
                   const PixelFunction& value) {
    Field field{"value", static_cast<std::size_t>(channels)};
    field.values.resize(points.size() * field.components);
    parallel_blocks(points.size(), 4096, [&](std::size_t begin, std::size_t end) {
        double* out = &field.values[begin * field.components];
        for (std::size_t point = begin; point < end; ++point) {
            const int x = std::min(static_cast<int>(points[point][0]), nodes.width() - 1);
            const int y = std::min(static_cast<int>(points[point][1]), nodes.height() - 1);
            for (int channel = 0; channel < channels; ++channel)
                *out++ = value(x, y, channel);
        }
    });
    return field;
}

std::vector<bool> missing_points(const Field& field) {
    std::vector<bool> missing(field.values.size() / field.components);
    for (std::size_t point = 0; point < missing.size(); ++point) {
        const double* values = &field.values[point * field.components];
        missing[point] =
            std::all_of(values, values + field.components, [](double v) { return std::isnan(v); });
    }
    return missing;
}

/// The corner from which a fan has the shortest diagonals.
std::size_t best_fan_corner(const Polygon& polygon) {
    const auto diagonals_from = [&](std::size_t corner) {
        double length = 0;
        for (std::size_t k = 2; k + 1 < polygon.size; ++k) {
            const Node to = polygon.corners[(corner + k) % polygon.size] - polygon.corners[corner];
            length += std::hypot(to.x, to.y);
        }
        return length;
    };
    std::size_t best = 0;
    for (std::size_t corner = 1; polygon.size > 3 && corner < polygon.size; ++corner)
        if (diagonals_from(corner) < diagonals_from(best))
            best = corner;
    return best;
}

Simplices connect_points(const NodeSet& nodes, const PointNumbers& number,
                         const std::vector<bool>& missing) {
    Simplices cells;
    cells.points.reserve(6 * missing.size());
    const auto add = [&](Node a, Node b, Node c) {
        const std::array corners{number(a), number(b), number(c)};
        if (!missing[corners[0]] && !missing[corners[1]] && !missing[corners[2]])
            for (const Index corner : corners)
                cells.points.push_back(corner);
    };
    const Node last = far_corner(nodes);
    const auto add_triangle = [&](const Triangle& triangle) {
        const auto& [a, b, apex] = triangle;
        if (reaches_past(triangle, last)) {
            const Polygon part = clip(triangle, last);
            const std::size_t hub = best_fan_corner(part);
            for (std::size_t k = 1; k + 1 < part.size; ++k)
                add(part.corners[hub], part.corners[(hub + k) % part.size],
                    part.corners[(hub + k + 1) % part.size]);
        } else if (triangle.is_smallest() && missing[number(a)]) {
            // Both halves of this pixel are lost, but its other diagonal may save one.
            add(a + b - apex, b, apex);
        } else {
            add(a, b, apex);
        }
    };
    for_each_triangle(
        nodes, [](const Triangle&) { return true; }, add_triangle);
    cells.tags.resize(cells.points.size() / 3);
    return cells;
}

void drop_unused_points(Mesh& mesh) {
    constexpr Index unused = std::numeric_limits<Index>::max();
    std::vector<Index> new_number(mesh.points.size(), unused);
    for (const Index point : mesh.cells.points)
        new_number[point] = 0;
    Field& field = mesh.point_fields.front();
    Index count = 0;
    for (std::size_t point = 0; point < new_number.size(); ++point) {
        if (new_number[point] == unused)
            continue;
        mesh.points[count] = mesh.points[point];
        for (std::size_t k = 0; k < field.components; ++k)
            field.values[count * field.components + k] = field.values[point * field.components + k];
        new_number[point] = count++;
    }
    mesh.points.resize(count);
    field.values.resize(count * field.components);
    for (Index& point : mesh.cells.points)
        point = new_number[point];
}

double interpolant_at(const NodeFunction& value, const NodeSet& nodes, Node pixel, int channel) {
    if (nodes.contains(pixel.x, pixel.y))
        return value(pixel, channel);
    const auto [a, b, apex] = locate(nodes, pixel);
    const auto share = [&](Node corner, Node next, Node previous) {
        return value(corner, channel) * static_cast<double>(cross(next - pixel, previous - pixel));
    };
    return (share(a, b, apex) + share(b, apex, a) + share(apex, a, b)) /
           static_cast<double>(cross(b - a, apex - a));
}

} // namespace
} // namespace trinest::grid

namespace trinest {

Mesh extract_mesh(const NodeSet& nodes, int channels, const PixelFunction& value) {
    if (const std::size_t count = nodes.mesh_point_count(); count > limits::mesh_points)
        throw InputError(
            fmt::format("a mesh of {} points is past the limit of {}", count, limits::mesh_points));
    const grid::PointNumbers number(nodes);
    Mesh mesh{.points = number.points()};
    mesh.point_fields.push_back(grid::sample_field(nodes, mesh.points, channels, value));
    const std::vector<bool> missing = grid::missing_points(mesh.point_fields.front());
    mesh.cells = grid::connect_points(nodes, number, missing);
    if (std::find(missing.begin(), missing.end(), true) != missing.end())
        grid::drop_unused_points(mesh);
    return mesh;
}

Mesh extract_mesh(const Image& image, const DerefinedGrid& grid) {
    const grid::NodeFunction value = grid::node_function(image, grid.tolerance.rule);
    return extract_mesh(grid.nodes, image.channels(), [&](int x, int y, int channel) {
        return grid::interpolant_at(value, grid.nodes, {x, y}, channel);
    });
}

} // namespace trinest
