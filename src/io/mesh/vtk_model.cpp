#include "io/mesh/vtk_model.hpp"

#include "io/mesh/scanner.hpp"
#include "trinest/core/error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace trinest::io {
namespace {

/// The array "tag name 2 inlet" = {5} says that tag 5 of dimension 2 is called inlet.
constexpr std::string_view vtk_name_prefix = "tag name ";
constexpr int vtk_pixel = 8;

Shape vtk_shape(std::int64_t type, std::int64_t number) {
    switch (type) {
    case 0:
    case 1:
    case vtk_poly_vertex:
    case vtk_poly_line:
        return Shape::point;
    case 3:
    case 21:
    case 68:
        return Shape::segment;
    case 5:
    case 22:
    case 34:
    case 69:
        return Shape::triangle;
    case vtk_pixel:
    case 9:
    case 23:
    case 28:
    case 70:
        return Shape::quadrilateral;
    case vtk_polygon:
        return Shape::polygon;
    case 10:
    case 24:
    case 71:
        return Shape::tetrahedron;
    case vtk_triangle_strip:
        refuse_element(number, "a triangle strip");
    case 11:
    case 12:
    case 25:
    case 29:
        refuse_element(number, "a hexahedron");
    case 13:
    case 26:
        refuse_element(number, "a prism");
    case 14:
    case 27:
        refuse_element(number, "a pyramid");
    default:
        refuse_element(number, fmt::format("of VTK's type {}", type));
    }
}

bool could_be_tags(const Field& field, std::size_t elements) {
    return field.components == 1 && field.values.size() == elements &&
           std::ranges::all_of(field.values, [](double value) {
               return std::abs(value) <= 0x1p31 && value == std::floor(value);
           });
}

} // namespace

void add_vtk_points(std::span<const double> coordinates, MeshBuilder& builder) {
    for (std::size_t i = 0; i + 2 < coordinates.size(); i += 3)
        builder.add_point({coordinates[i], coordinates[i + 1], coordinates[i + 2]});
}

void add_vtk_cells(const VtkCells& cells, std::size_t first_point, MeshBuilder& builder) {
    if (cells.types.size() != cells.ends.size())
        throw InputError(fmt::format("there are {} cell types for {} cells", cells.types.size(),
                                     cells.ends.size()));
    std::vector<std::int64_t> nodes;
    std::size_t next = 0;
    for (std::size_t i = 0; i < cells.ends.size(); ++i) {
        // VTK counts cells from zero.
        const auto number = std::ssize(builder.element_numbers());
        const auto end = static_cast<std::size_t>(whole_number(cells.ends[i]));
        if (end < next || end > cells.connectivity.size())
            throw InputError(fmt::format("cell {} has an offset that is out of range", number));
        for (nodes.clear(); next < end; ++next)
            nodes.push_back(whole_number(cells.connectivity[next]) +
                            static_cast<std::int64_t>(first_point));
        const std::int64_t type = whole_number(cells.types[i]);
        if (type == vtk_pixel && nodes.size() == 4)
            std::swap(nodes[2], nodes[3]);
        builder.add_element({vtk_shape(type, number), nodes, 0, number});
    }
}

void interpret_vtk_arrays(MeshBuilder& builder) {
    constexpr std::string_view tag_arrays[] = {vtk_tag_array, "gmsh:physical", "medit:ref",
                                               "material",    "attribute",     "CellEntityIds"};
    std::vector<Field>& fields = builder.element_fields;
    for (const std::string_view name : tag_arrays) {
        const auto found = std::ranges::find(fields, name, &Field::name);
        if (found != fields.end() && could_be_tags(*found, builder.element_numbers().size())) {
            builder.set_tags(found->values);
            fields.erase(found);
            break;
        }
    }
    std::erase_if(builder.attachments, [&](const Field& array) {
        const std::size_t start = vtk_name_prefix.size();
        if (!array.name.starts_with(vtk_name_prefix) || array.name.size() < start + 2)
            return false;
        for (const double tag : array.values)
            builder.name_tag(array.name[start] - '0', whole_number(tag),
                             array.name.substr(start + 2));
        return true;
    });
}

std::vector<Field> vtk_name_arrays(const Mesh& mesh) {
    std::vector<Field> arrays;
    const auto add = [&](int dimension, const std::vector<TagName>& names) {
        for (const TagName& named : names)
            arrays.push_back({fmt::format("{}{} {}", vtk_name_prefix, dimension, named.name),
                              1,
                              {static_cast<double>(named.tag)}});
    };
    add(mesh.dimension(), mesh.cell_tag_names);
    add(mesh.dimension() - 1, mesh.facet_tag_names);
    return arrays;
}

Field vtk_cell_array(const Mesh& mesh, Field field) {
    field.values.resize((mesh.cells.size() + mesh.facets.size()) * field.components, NAN);
    if (field.name == vtk_tag_array)
        field.name += "_field";
    return field;
}

} // namespace trinest::io
