#include "io/mesh/formats.hpp"

// Format 2.2, as text: the one that the most programs read.
namespace trinest::io {
namespace {

void write_gmsh_names(const Mesh& mesh, Sink& sink) {
    const std::size_t count = mesh.facet_tag_names.size() + mesh.cell_tag_names.size();
    if (count == 0)
        return;
    sink.print("$PhysicalNames\n", count, '\n');
    const auto list = [&](int dimension, const std::vector<TagName>& names) {
        for (const TagName& named : names)
            sink.print(dimension, ' ', named.tag, " \"", without_characters(named.name, "\""),
                       "\"\n");
    };
    list(mesh.dimension() - 1, mesh.facet_tag_names);
    list(mesh.dimension(), mesh.cell_tag_names);
    sink.print("$EndPhysicalNames\n");
}

void write_gmsh_elements(const Simplices& simplices, std::size_t first_number, Sink& sink) {
    const std::size_t type = simplices.corners == 4 ? 4 : simplices.corners - 1;
    for (std::size_t i = 0; i < simplices.size(); ++i) {
        sink.print(first_number + i, ' ', type, " 2 ", simplices.tags[i], ' ', simplices.tags[i]);
        for (const Index point : simplices[i])
            sink.print(' ', point + 1);
        sink.print('\n');
    }
}

/// Writes `width` components from `first` on, with zero for any that the field lacks. If `corners`
/// is not zero, each cell's values are repeated for so many nodes.
void write_gmsh_view(const Field& field, std::string_view section, std::size_t corners,
                     std::size_t first, std::size_t width, Sink& sink) {
    const std::size_t items = field.values.size() / field.components;
    sink.print('$', section, "\n1\n\"", without_characters(field.name, "\""));
    if (width < field.components)
        sink.print('_', first);
    sink.print("\"\n1\n0\n3\n0\n", width, '\n', items, '\n');
    for (std::size_t item = 0; item < items; ++item) {
        sink.print(item + 1);
        if (corners > 0)
            sink.print(' ', corners);
        for (std::size_t i = 0; i < width * std::max<std::size_t>(corners, 1); ++i) {
            const std::size_t c = first + i % width;
            sink.print(' ', c < field.components ? field.values[item * field.components + c] : 0);
        }
        sink.print('\n');
    }
    sink.print("$End", section, '\n');
}

/// Gmsh knows 1, 3 and 9 components. A plane vector gains a zero, and other fields are taken apart.
void write_gmsh_fields(const std::vector<Field>& fields, std::string_view section,
                       std::size_t corners, Sink& sink) {
    for (const Field& field : fields) {
        const std::size_t size = field.components;
        const std::size_t width = size == 2 || size == 3 ? 3 : size == 9 ? 9 : 1;
        for (std::size_t first = 0; first < size; first += width)
            write_gmsh_view(field, section, corners, first, width, sink);
    }
}

} // namespace

void write_gmsh(const Mesh& mesh, Sink& sink) {
    sink.print("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
    write_gmsh_names(mesh, sink);
    sink.print("$Nodes\n", mesh.points.size(), '\n');
    for (std::size_t i = 0; i < mesh.points.size(); ++i)
        sink.print(i + 1, ' ', mesh.points[i][0], ' ', mesh.points[i][1], ' ', mesh.points[i][2],
                   '\n');
    const std::size_t elements = mesh.cells.size() + mesh.facets.size();
    sink.print("$EndNodes\n$Elements\n", elements, '\n');
    write_gmsh_elements(mesh.cells, 1, sink);
    write_gmsh_elements(mesh.facets, 1 + mesh.cells.size(), sink);
    sink.print("$EndElements\n");
    write_gmsh_fields(mesh.point_fields, "NodeData", 0, sink);
    // meshio fails on ElementData in a file with two kinds of element.
    if (mesh.facets.size() == 0)
        write_gmsh_fields(mesh.cell_fields, "ElementData", 0, sink);
    else
        write_gmsh_fields(mesh.cell_fields, "ElementNodeData", mesh.cells.corners, sink);
}

} // namespace trinest::io
