#pragma once

#include "io/mesh/builder.hpp"

// What the legacy and the XML files of VTK share. Facets follow the cells as cells of a lower
// dimension, the cell array "tag" holds the tags of both, and field data holds the tags' names.
namespace trinest::io {

/// VTK's cell arrays. `ends` gives where each cell's points end in `connectivity`.
struct VtkCells {
    std::vector<double> connectivity;
    std::vector<double> ends;
    std::vector<double> types;
};

inline constexpr int vtk_polygon = 7;
inline constexpr int vtk_triangle_strip = 6;
inline constexpr int vtk_poly_line = 4;
inline constexpr int vtk_poly_vertex = 2;
inline constexpr std::string_view vtk_tag_array = "tag";

constexpr std::uint8_t vtk_simplex_type(std::size_t corners) {
    return corners == 2 ? 3 : corners == 3 ? 5 : 10;
}

void add_vtk_points(std::span<const double> coordinates, MeshBuilder& builder);
/// Point 0 of these cells is `first_point` of the builder.
void add_vtk_cells(const VtkCells& cells, std::size_t first_point, MeshBuilder& builder);
/// Call last, to find the tags and their names among the arrays.
void interpret_vtk_arrays(MeshBuilder& builder);

/// The names of the tags, as arrays of field data.
std::vector<Field> vtk_name_arrays(const Mesh& mesh);
/// A cell field with a value, NaN, for each facet too, and a name that is not the tags'.
Field vtk_cell_array(const Mesh& mesh, Field field);

} // namespace trinest::io
