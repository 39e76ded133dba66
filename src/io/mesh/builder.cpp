#include "io/mesh/builder.hpp"

#include "io/mesh/polygon.hpp"
#include "io/mesh/scanner.hpp"
#include "mesh/fields.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/limits.hpp"
#include "trinest/mesh/topology.hpp"
#include "trinest/mesh/validity.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace trinest::io {
namespace {

Tag as_tag(std::int64_t value) {
    if (!std::in_range<Tag>(value))
        throw InputError(fmt::format("the tag {} is out of range", value));
    return static_cast<Tag>(value);
}

std::size_t corner_count(const Element& element) {
    switch (element.shape) {
    case Shape::point:
        return 0;
    case Shape::segment:
        return 2;
    case Shape::triangle:
        return 3;
    case Shape::polygon:
        return std::max<std::size_t>(element.nodes.size(), 3);
    default:
        return 4;
    }
}

} // namespace

void refuse_element(std::int64_t number, std::string_view kind) {
    throw InputError(fmt::format(
        "cell {} is {}; only triangles, polygons and tetrahedra are supported", number, kind));
}

void MeshBuilder::number_points(std::span<const std::int64_t> numbers) {
    point_numbers_.clear();
    first_point_number_ = numbers.empty() ? 0 : numbers.front();
    if (std::ranges::adjacent_find(numbers, [](auto a, auto b) { return b != a + 1; }) ==
        numbers.end())
        return;
    for (Index point = 0; point < numbers.size(); ++point)
        point_numbers_.emplace_back(numbers[point], point);
    std::sort(point_numbers_.begin(), point_numbers_.end());
    for (std::size_t i = 1; i < numbers.size(); ++i)
        if (point_numbers_[i].first == point_numbers_[i - 1].first)
            throw InputError(fmt::format("two nodes have the number {}", point_numbers_[i].first));
}

Index MeshBuilder::point_numbered(std::int64_t number) const {
    if (point_numbers_.empty()) {
        const std::int64_t place = number - first_point_number_;
        return place >= 0 && place < std::ssize(points_) ? static_cast<Index>(place) : no_index;
    }
    const auto found =
        std::lower_bound(point_numbers_.begin(), point_numbers_.end(), std::pair(number, Index{0}));
    return found != point_numbers_.end() && found->first == number ? found->second : no_index;
}

void MeshBuilder::add_point(const Point& point) {
    if (std::ssize(points_) == limits::mesh_points)
        throw InputError(
            fmt::format("the mesh is past the limit of {} points", limits::mesh_points));
    points_.push_back(point);
}

void MeshBuilder::add_element(const Element& element) {
    element_numbers_.push_back(element.number);
    const std::size_t corners = corner_count(element);
    if (element.nodes.size() < corners)
        throw InputError(
            fmt::format("cell {} has only {} nodes", element.number, element.nodes.size()));
    if (corners == 0)
        return;
    corners_.clear();
    for (const std::int64_t node : element.nodes.first(corners)) {
        corners_.push_back(point_numbered(node));
        if (corners_.back() == no_index)
            throw InputError(fmt::format("cell {} uses node {}, which is out of range or missing",
                                         element.number, node));
    }
    higher_order_count_ += element.nodes.size() > corners;
    if (corners > 3 && element.shape != Shape::tetrahedron)
        add_polygon(as_tag(element.tag));
    else
        add_simplex(corners_, as_tag(element.tag));
}

void MeshBuilder::add_simplex(std::span<const Index> corners, Tag tag) {
    Group& group = groups_[corners.size() - 2];
    if (std::ssize(group.elements) == limits::mesh_cells)
        throw InputError(fmt::format("the mesh is past the limit of {} cells", limits::mesh_cells));
    group.simplices.add(corners, tag);
    group.elements.push_back(static_cast<Index>(element_numbers_.size() - 1));
}

void MeshBuilder::add_polygon(Tag tag) {
    if (corners_.size() > most_polygon_corners)
        throw InputError(fmt::format("cell {} is a polygon past the limit of {} corners",
                                     element_numbers_.back(), most_polygon_corners));
    ++polygon_count_;
    for (const auto& triangle : triangulate_polygon(points_, corners_))
        add_simplex(triangle, tag);
}

void MeshBuilder::add_tag(std::int64_t tag) {
    for (Group& group : groups_)
        for (auto i = static_cast<Index>(group.elements.size());
             i-- > 0 && group.elements[i] + std::size_t{1} == element_numbers_.size();)
            group.further_tags.emplace_back(i, as_tag(tag));
}

void MeshBuilder::set_tags(std::span<const double> tags) {
    for (Group& group : groups_)
        for (std::size_t i = 0; i < group.elements.size(); ++i)
            group.simplices.tags[i] = as_tag(whole_number(tags[group.elements[i]]));
}

void MeshBuilder::name_tag(std::int64_t dimension, std::int64_t tag, std::string_view name) {
    if (dimension >= 1 && dimension <= 3)
        groups_[static_cast<std::size_t>(dimension - 1)].names.push_back(
            {as_tag(tag), std::string(name)});
}

Simplices MeshBuilder::take_facets(Group& group) {
    Simplices again{.corners = group.simplices.corners};
    for (const auto& [facet, tag] : group.further_tags)
        again.add(group.simplices[facet], tag);
    for (std::size_t i = 0; i < again.size(); ++i)
        group.simplices.add(again[i], again.tags[i]);
    return std::move(group.simplices);
}

void MeshBuilder::take_fields(const Group& cells, Mesh& mesh) {
    const auto drop_partial = [&](std::vector<Field>& fields, std::size_t count) {
        std::erase_if(fields, [&](const Field& field) {
            const bool partial =
                field.components == 0 || field.values.size() != count * field.components;
            if (partial)
                notices.push_back(fmt::format("left out the incomplete field '{}'", field.name));
            return partial;
        });
    };
    drop_partial(point_fields, mesh.points.size());
    drop_partial(element_fields, element_numbers_.size());
    for (Field& field : element_fields)
        mesh::keep_items(field, cells.elements);
    mesh.point_fields = std::move(point_fields);
    mesh.cell_fields = std::move(element_fields);
    mesh.attachments = std::move(attachments);
}

void MeshBuilder::drop_stray_facets(Mesh& mesh) {
    const std::vector<Index> sides = facet_sides(mesh);
    Simplices facets{.corners = mesh.facets.corners};
    for (std::size_t facet = 0; facet < sides.size(); ++facet)
        if (sides[facet] != no_index)
            facets.add(mesh.facets[facet], mesh.facets.tags[facet]);
    if (facets.size() < sides.size())
        notices.push_back(fmt::format("left out {} {} that are not sides of any cell",
                                      sides.size() - facets.size(),
                                      mesh.dimension() == 2 ? "segments" : "triangles"));
    mesh.facets = std::move(facets);
}

Mesh MeshBuilder::finish(const Notice& notice, MeshCheck check) && {
    const std::size_t top = groups_[2].elements.empty() ? 1 : 2;
    Group& cells = groups_[top];
    if (cells.elements.empty())
        throw InputError("the file has no triangles or tetrahedra");
    Mesh mesh{.points = std::move(points_),
              .cells = std::move(cells.simplices),
              .facets = take_facets(groups_[top - 1]),
              .cell_tag_names = std::move(cells.names),
              .facet_tag_names = std::move(groups_[top - 1].names)};
    take_fields(cells, mesh);
    const CellNamer name = [&](Index cell) {
        return fmt::format("cell {}", element_numbers_[cells.elements[cell]]);
    };
    check_structure(mesh, name);
    drop_stray_facets(mesh);
    // A saved hierarchy relies on the numbers of the points.
    if (!Hierarchy::is_saved_in(mesh))
        drop_unused_points(mesh);
    orient_cells(mesh);
    if (check == MeshCheck::validity)
        check_mesh(mesh, name);

    if (higher_order_count_ > 0)
        notices.push_back(fmt::format("made {} higher-order elements linear", higher_order_count_));
    if (polygon_count_ > 0)
        notices.push_back(
            fmt::format("split {} quadrilaterals or polygons into triangles", polygon_count_));
    if (!cells.further_tags.empty())
        notices.emplace_back("cells in several physical groups keep the first as their tag");
    for (std::size_t i = 0; notice && i < notices.size(); ++i)
        notice(notices[i]);
    return mesh;
}

} // namespace trinest::io
