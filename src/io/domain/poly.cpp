// The .poly format of Shewchuk's Triangle: vertices, segments, holes and, optionally, regions.

#include "io/domain/parsers.hpp"
#include "io/mesh/scanner.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numbers>

namespace trinest::io {
namespace {

using PolyVertices = std::map<std::int64_t, PlanePoint>;

/// Reads a number that must be on the line in hand, so that a short line is noticed there.
double number_on_line(Scanner& in) {
    if (in.at_line_end())
        in.fail("the line has too few numbers");
    return in.real();
}

PlanePoint read_poly_point(Scanner& in) {
    return {number_on_line(in), number_on_line(in)};
}

Tag read_poly_tag(Scanner& in) {
    const double tag = number_on_line(in);
    if (!(std::abs(tag) < 2e9) || tag != std::floor(tag))
        in.fail(fmt::format("the marker or attribute {} is not a whole number", tag));
    return static_cast<Tag>(tag);
}

PolyVertices read_poly_vertices(Scanner& in) {
    const std::size_t count = in.count();
    if (!in.at_line_end() && in.integer() != 2)
        in.fail("the vertices must have 2 coordinates");
    in.line();
    PolyVertices vertices;
    for (std::size_t i = 0; i < count; ++i) {
        const std::int64_t number = in.integer();
        if (!vertices.emplace(number, read_poly_point(in)).second)
            in.fail(fmt::format("vertex {} is listed twice", number));
        in.line();
    }
    return vertices;
}

std::vector<Curve> read_poly_segments(Scanner& in, const PolyVertices& vertices) {
    const std::size_t count = in.count();
    const bool has_markers = !in.at_line_end() && in.integer() != 0;
    in.line();
    const auto read_end = [&] {
        const std::int64_t number = whole_number(number_on_line(in));
        if (!vertices.contains(number))
            in.fail(fmt::format("there is no vertex {}", number));
        return vertices.at(number);
    };
    std::vector<Curve> segments;
    while (segments.size() < count) {
        Curve& segment = segments.emplace_back();
        segment.label = fmt::format("segment {}", in.integer());
        segment.shape = Polyline{{read_end(), read_end()}};
        segment.tag = has_markers && !in.at_line_end() ? read_poly_tag(in) : 0;
        in.line();
    }
    return segments;
}

Region read_poly_region(Scanner& in) {
    Region region{.label = fmt::format("region {}", in.integer())};
    region.seed = read_poly_point(in);
    region.tag = read_poly_tag(in);
    // The largest triangles come out at about 1.7 times the area of an equilateral one.
    if (const double most_area = in.at_line_end() ? 0 : in.real(); most_area > 0)
        region.size = std::sqrt(4 / std::numbers::sqrt3 * most_area / 1.7);
    in.line();
    return region;
}

} // namespace

Domain parse_poly(std::string_view text, const std::function<std::string()>& node_text) {
    Scanner in(text, '#');
    PolyVertices vertices = read_poly_vertices(in);
    if (vertices.empty()) {
        const std::string nodes = node_text();
        Scanner node_in(nodes, '#');
        try {
            vertices = read_poly_vertices(node_in);
        } catch (const InputError& error) {
            throw InputError(fmt::format("in its .node file: {}", error.what()));
        }
    }
    Domain domain{.curves = read_poly_segments(in, vertices)};
    for (const auto& vertex : vertices)
        domain.points.push_back(vertex.second);
    for (std::size_t holes = in.at_end() ? 0 : in.count(); holes > 0; --holes) {
        in.integer();
        domain.hole_seeds.push_back(read_poly_point(in));
        in.line();
    }
    for (std::size_t regions = in.at_end() ? 0 : in.count(); regions > 0; --regions)
        domain.regions.push_back(read_poly_region(in));
    if (!in.at_end())
        in.fail("there are more lines than the counts announce");
    return domain;
}

} // namespace trinest::io
