#include "io/mesh/colour.hpp"
#include "io/mesh/formats.hpp"
#include "io/mesh/scanner.hpp"

#include <charconv>
#include <cmath>

namespace trinest::io {
namespace {

/// A corner is "vertex/texture/normal", and a negative vertex counts back from the latest.
std::int64_t read_obj_corner(Scanner& in, std::size_t point_count) {
    const std::string_view word = in.word();
    const std::string_view vertex = word.substr(0, word.find('/'));
    std::int32_t number = 0;
    const auto parsed = std::from_chars(vertex.data(), vertex.data() + vertex.size(), number);
    if (parsed.ec != std::errc{} || parsed.ptr != vertex.data() + vertex.size())
        in.fail("a face's corner does not start with a vertex number");
    return number < 0 ? static_cast<std::int64_t>(point_count) + number + 1 : number;
}

} // namespace

void read_obj(std::string_view bytes, MeshBuilder& builder) {
    Scanner in(bytes, '#');
    builder.number_points_from(1);
    std::vector<std::int64_t> nodes;
    for (std::int64_t face = 0; !in.at_end(); in.line()) {
        const std::string_view keyword = in.word();
        if (keyword == "v") {
            builder.add_point({in.real(), in.real(), in.at_line_end() ? 0 : in.real()});
        } else if (keyword == "f") {
            for (nodes.clear(); !in.at_line_end();) {
                if (in.accept("\\"))
                    in.line();
                else
                    nodes.push_back(read_obj_corner(in, builder.point_count()));
            }
            builder.add_element({Shape::polygon, nodes, 0, ++face});
        }
    }
}

void write_obj(const Mesh& mesh, Sink& sink) {
    const Field* colours = vertex_colours(mesh);
    for (std::size_t i = 0; i < mesh.points.size(); ++i) {
        sink.print("v ", mesh.points[i][0], ' ', mesh.points[i][1], ' ', mesh.points[i][2]);
        for (std::size_t c = 0; colours != nullptr && c < 3; ++c)
            sink.print(' ', std::round(1e4 * colour_fraction(colours->values[3 * i + c])) / 1e4);
        sink.print('\n');
    }
    for (std::size_t i = 0; i < mesh.cells.size(); ++i)
        sink.print("f ", mesh.cells[i][0] + 1, ' ', mesh.cells[i][1] + 1, ' ', mesh.cells[i][2] + 1,
                   '\n');
}

} // namespace trinest::io
