#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace trinest {

/// The number of a point, cell or facet.
using Index = std::uint32_t;
/// A material or boundary number. Zero means none.
using Tag = std::int32_t;
/// Plane meshes have z = 0.
using Point = std::array<double, 3>;

/// A function of position and time. It may be called from several threads at once.
using ScalarFunction = std::function<double(const Point& position, double time)>;

/// Values on the points or the cells of a mesh, with the components of each interleaved.
struct Field {
    std::string name;
    std::size_t components = 1;
    std::vector<double> values{};
};

/// Simplices of one dimension, each with a tag.
struct Simplices {
    /// 2 for segments, 3 for triangles, 4 for tetrahedra.
    std::size_t corners = 3;
    /// `corners` point numbers for each simplex.
    std::vector<Index> points{};
    /// One for each simplex.
    std::vector<Tag> tags{};

    std::size_t size() const { return tags.size(); }
    std::span<const Index> operator[](std::size_t i) const {
        return {points.data() + i * corners, corners};
    }
    void add(std::span<const Index> simplex, Tag tag = 0) {
        points.insert(points.end(), simplex.begin(), simplex.end());
        tags.push_back(tag);
    }
};

/// Names a tag of the cells or of the facets, which are numbered apart.
struct TagName {
    Tag tag = 0;
    std::string name;
};

/// A conforming mesh of triangles (in the plane, or a surface in space) or of tetrahedra. Plane
/// triangles and tetrahedra are positively oriented.
struct Mesh {
    std::vector<Point> points{};
    Simplices cells{.corners = 3};
    /// Tagged sides of cells, on the boundary or inside. The boundary need not be listed.
    Simplices facets{.corners = 2};
    std::vector<TagName> cell_tag_names{};
    std::vector<TagName> facet_tag_names{};
    std::vector<Field> point_fields{};
    std::vector<Field> cell_fields{};
    /// Arrays about the mesh as a whole, such as its hierarchy. Only `.vtu` files store them.
    std::vector<Field> attachments{};

    /// 2 for triangles, 3 for tetrahedra.
    int dimension() const { return static_cast<int>(cells.corners) - 1; }
};

/// The field of that name, or null.
inline const Field* find_field(std::span<const Field> fields, std::string_view name) {
    for (const Field& field : fields)
        if (field.name == name)
            return &field;
    return nullptr;
}

} // namespace trinest
