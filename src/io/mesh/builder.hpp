#pragma once

#include "trinest/io/mesh_file.hpp"

namespace trinest::io {

/// The kinds of element that we can use. A higher-order one lists its corners first.
enum class Shape { point, segment, triangle, quadrilateral, polygon, tetrahedron };

struct Element {
    Shape shape = Shape::triangle;
    /// Numbered as in the file.
    std::span<const std::int64_t> nodes{};
    std::int64_t tag = 0;
    /// What the file calls it, for messages.
    std::int64_t number = 0;
};

/// Collects what any reader finds, and makes a `Mesh` of it. The elements of the highest dimension
/// become the cells, and those of the next the facets.
class MeshBuilder {
public:
    /// The file's number for its first point.
    void number_points_from(std::int64_t first) { first_point_number_ = first; }
    /// Call instead after all the points, if the file gives each a number of its own.
    void number_points(std::span<const std::int64_t> numbers);
    /// The place of the point with that number, or `no_index`.
    Index point_numbered(std::int64_t number) const;

    void add_point(const Point& point);
    std::size_t point_count() const { return points_.size(); }

    /// Its points must have been added.
    void add_element(const Element& element);
    std::span<const std::int64_t> element_numbers() const { return element_numbers_; }
    /// Gives the last element one more tag. A facet is then listed again, and a cell keeps its
    /// first.
    void add_tag(std::int64_t tag);
    /// Replaces the tags, with one for each element.
    void set_tags(std::span<const double> tags);
    void name_tag(std::int64_t dimension, std::int64_t tag, std::string_view name);

    /// With values for every point, and for every element of any dimension.
    std::vector<Field> point_fields;
    std::vector<Field> element_fields;
    std::vector<Field> attachments;
    /// What the reader has left out.
    std::vector<std::string> notices;

    Mesh finish(const Notice& notice, MeshCheck check) &&;

private:
    /// The simplices of one dimension.
    struct Group {
        Simplices simplices;
        /// The element that each came from.
        std::vector<Index> elements{};
        /// Simplices with a further tag.
        std::vector<std::pair<Index, Tag>> further_tags{};
        std::vector<TagName> names{};
    };

    void add_simplex(std::span<const Index> corners, Tag tag);
    void add_polygon(Tag tag);
    Simplices take_facets(Group& group);
    void take_fields(const Group& cells, Mesh& mesh);
    void drop_stray_facets(Mesh& mesh);

    std::vector<Point> points_;
    std::int64_t first_point_number_ = 0;
    /// Sorted. Empty where the numbers simply count up.
    std::vector<std::pair<std::int64_t, Index>> point_numbers_;
    std::array<Group, 3> groups_{{{{.corners = 2}}, {{.corners = 3}}, {{.corners = 4}}}};
    std::vector<std::int64_t> element_numbers_;
    std::vector<Index> corners_;
    std::size_t higher_order_count_ = 0;
    std::size_t polygon_count_ = 0;
};

/// Throws the InputError for an element such as "a hexahedron".
[[noreturn]] void refuse_element(std::int64_t number, std::string_view kind);

} // namespace trinest::io
