#include "io/mesh/formats.hpp"
#include "io/mesh/scanner.hpp"
#include "trinest/mesh/geometry.hpp"

#include <algorithm>

namespace trinest::io {
namespace {

struct MeditSection {
    std::string_view keyword;
    Shape shape;
    std::size_t nodes;
};

constexpr MeditSection medit_sections[] = {{"Edges", Shape::segment, 2},
                                           {"Triangles", Shape::triangle, 3},
                                           {"Tetrahedra", Shape::tetrahedron, 4},
                                           {"Quadrilaterals", Shape::quadrilateral, 4},
                                           {"EdgesP2", Shape::segment, 3},
                                           {"TrianglesP2", Shape::triangle, 6},
                                           {"TetrahedraP2", Shape::tetrahedron, 10},
                                           {"QuadrilateralsQ2", Shape::quadrilateral, 9}};

void read_medit_vertices(Scanner& in, std::int64_t dimension, MeshBuilder& builder) {
    if (dimension != 2 && dimension != 3)
        in.fail("the vertices need a Dimension of 2 or 3 before them");
    for (std::size_t n = in.count(); n > 0; --n) {
        builder.add_point({in.real(), in.real(), dimension == 3 ? in.real() : 0});
        in.real();
    }
}

void read_medit_elements(Scanner& in, const MeditSection& section, MeshBuilder& builder) {
    std::vector<std::int64_t> nodes(section.nodes);
    const auto count = static_cast<std::int64_t>(in.count());
    for (std::int64_t number = 1; number <= count; ++number) {
        for (std::int64_t& node : nodes)
            node = in.integer();
        builder.add_element({section.shape, nodes, in.integer(), number});
    }
}

void refuse_other_solids(Scanner& in, std::string_view keyword) {
    constexpr std::pair<std::string_view, std::string_view> solids[] = {
        {"Hexahedra", "a hexahedron"}, {"Prisms", "a prism"}, {"Pyramids", "a pyramid"}};
    for (const auto& [start, kind] : solids)
        if (keyword.starts_with(start) && in.count() > 0)
            refuse_element(1, kind);
}

void write_medit_elements(const Simplices& simplices, Sink& sink) {
    if (simplices.size() == 0)
        return;
    sink.print(medit_sections[simplices.corners - 2].keyword, '\n', simplices.size(), '\n');
    for (std::size_t i = 0; i < simplices.size(); ++i) {
        for (const Index point : simplices[i])
            sink.print(point + 1, ' ');
        sink.print(simplices.tags[i], '\n');
    }
}

} // namespace

void read_medit(std::string_view bytes, MeshBuilder& builder) {
    Scanner in(bytes, '#');
    if (in.peek_word() == "MFEM")
        in.fail("this is MFEM's own format, not Medit's; save it as VTK or Gmsh");
    in.expect("MeshVersionFormatted");
    builder.number_points_from(1);
    std::int64_t dimension = 0;
    // The words of the sections that we do not need match nothing, and so are passed over.
    while (!in.accept("End")) {
        if (in.at_end()) {
            builder.notices.emplace_back("the file has no End, so it may be cut short");
            return;
        }
        const std::string_view word = in.word();
        const auto* section = std::ranges::find_if(medit_sections, [&](const MeditSection& known) {
            return equals_ignoring_case(word, known.keyword);
        });
        if (section != std::end(medit_sections))
            read_medit_elements(in, *section, builder);
        else if (equals_ignoring_case(word, "Dimension"))
            dimension = in.integer();
        else if (equals_ignoring_case(word, "Vertices"))
            read_medit_vertices(in, dimension, builder);
        else
            refuse_other_solids(in, word);
    }
}

void write_medit(const Mesh& mesh, Sink& sink) {
    const bool plane = mesh.dimension() == 2 && !is_surface(mesh);
    // Gmsh wants the dimension on a line of its own.
    sink.print("MeshVersionFormatted 2\nDimension\n", plane ? 2 : 3, "\nVertices\n",
               mesh.points.size(), '\n');
    for (const Point& point : mesh.points) {
        sink.print(point[0], ' ', point[1]);
        if (!plane)
            sink.print(' ', point[2]);
        sink.print(" 0\n");
    }
    write_medit_elements(mesh.facets, sink);
    write_medit_elements(mesh.cells, sink);
    sink.print("End\n");
}

} // namespace trinest::io
