#pragma once

#include "meshing/predicates.hpp"
#include "meshing/triangulation.hpp"

#include <optional>

namespace trinest::test {

inline meshing::Vec2 plane_point(const Mesh& mesh, Index point) {
    return {mesh.points[point][0], mesh.points[point][1]};
}

inline std::array<meshing::Vec2, 3> cell_points(const Mesh& mesh, std::size_t cell) {
    return {plane_point(mesh, mesh.cells[cell][0]), plane_point(mesh, mesh.cells[cell][1]),
            plane_point(mesh, mesh.cells[cell][2])};
}

/// Of the cells with that tag, or of all.
inline double area_of(const Mesh& mesh, std::optional<Tag> tag = {}) {
    long double area = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const auto [a, b, c] = cell_points(mesh, cell);
        if (!tag || mesh.cells.tags[cell] == *tag)
            area += cross(b - a, c - a) / 2;
    }
    return static_cast<double>(area);
}

/// Of the facets with that tag, or of all.
inline double facet_length(const Mesh& mesh, std::optional<Tag> tag = {}) {
    double length = 0;
    for (std::size_t i = 0; i < mesh.facets.size(); ++i)
        if (!tag || mesh.facets.tags[i] == *tag)
            length += distance(plane_point(mesh, mesh.facets[i][0]),
                               plane_point(mesh, mesh.facets[i][1]));
    return length;
}

/// Counts what breaks an invariant of the data structure.
inline int count_faults(const meshing::Triangulation& mesh) {
    int faults = 0;
    for (Index edge = 0; edge < mesh.edge_slots(); ++edge) {
        if (!mesh.has_edge(edge))
            continue;
        const auto [a, b, c] = mesh.points_from(edge);
        const Index twin = mesh.twin(edge);
        faults += orientation(a, b, c) <= 0;
        faults += mesh.find_edge(mesh.origin(edge), mesh.target(edge)) != edge;
        if (twin == meshing::none)
            faults += !mesh.is_constrained(edge) || !mesh.on_boundary(mesh.origin(edge));
        else
            faults += mesh.twin(twin) != edge || mesh.origin(twin) != mesh.target(edge) ||
                      mesh.edge_tag(twin) != mesh.edge_tag(edge);
    }
    for (Index vertex = 0; vertex < mesh.vertex_slots(); ++vertex)
        for (const Index edge : mesh.fan(vertex))
            faults += mesh.origin(edge) != vertex;
    return faults;
}

} // namespace trinest::test
