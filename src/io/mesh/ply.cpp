#include "io/mesh/colour.hpp"
#include "io/mesh/formats.hpp"
#include "io/mesh/scanner.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace trinest::io {
namespace {

struct PlyProperty {
    std::string_view name;
    NumberType type;
    /// Set for a list.
    std::optional<NumberType> count_type;
};

struct PlyElement {
    std::string_view name;
    std::size_t count = 0;
    std::vector<PlyProperty> properties{};
};

void join_colours(std::vector<Field>& fields) {
    const std::array channels = {find_field(fields, "red"), find_field(fields, "green"),
                                 find_field(fields, "blue")};
    if (std::ranges::count(channels, nullptr) > 0)
        return;
    Field colours{std::string(colour_field), 3};
    for (std::size_t i = 0; i < channels[0]->values.size(); ++i)
        for (const Field* channel : channels)
            colours.values.push_back(channel->values[i]);
    std::erase_if(fields, [](const Field& field) {
        return field.name == "red" || field.name == "green" || field.name == "blue";
    });
    fields.push_back(std::move(colours));
}

class PlyReader {
public:
    PlyReader(std::string_view bytes, MeshBuilder& builder) : in_(bytes), builder_(builder) {}

    void read() {
        for (const PlyElement& element : read_header()) {
            if (element.name == "vertex" && builder_.point_count() == 0)
                read_vertices(element);
            else if (!element.properties.empty())
                read_faces(element);
        }
    }

private:
    std::vector<PlyElement> read_header() {
        in_.expect("ply");
        std::vector<PlyElement> elements;
        for (; !in_.accept("end_header"); in_.line()) {
            if (in_.at_end())
                in_.expect("end_header");
            if (in_.accept("format")) {
                big_endian_ = in_.accept("binary_big_endian");
                binary_ = big_endian_ || in_.accept("binary_little_endian");
            } else if (in_.accept("element")) {
                elements.push_back({in_.word(), in_.count()});
            } else if (in_.accept("property") && !elements.empty()) {
                PlyProperty& property = elements.back().properties.emplace_back();
                if (in_.accept("list"))
                    property.count_type = number_type_called(in_.word());
                property.type = number_type_called(in_.word());
                property.name = in_.word();
            }
        }
        in_.line();
        return elements;
    }

    /// Every plain property but the coordinates becomes a point field.
    void read_vertices(const PlyElement& element) {
        std::vector<Field> columns;
        for (const PlyProperty& property : element.properties)
            columns.push_back({std::string(property.name)});
        for (std::size_t i = 0; i < element.count && !columns.empty(); ++i)
            for (std::size_t k = 0; k < columns.size(); ++k)
                if (read_property(element.properties[k]); !element.properties[k].count_type)
                    columns[k].values.push_back(values_[0]);
        std::erase_if(columns, [](const Field& column) { return column.values.empty(); });

        const Field* x = find_field(columns, "x");
        const Field* y = find_field(columns, "y");
        const Field* z = find_field(columns, "z");
        if (x == nullptr || y == nullptr)
            in_.fail("the vertices have no x and y");
        for (std::size_t i = 0; i < element.count; ++i)
            builder_.add_point({x->values[i], y->values[i], z == nullptr ? 0 : z->values[i]});
        for (Field& column : columns)
            if (&column != x && &column != y && &column != z)
                builder_.point_fields.push_back(std::move(column));
        const auto red = std::ranges::find(element.properties, "red", &PlyProperty::name);
        if (red != element.properties.end() && red->type.size == 1)
            join_colours(builder_.point_fields);
    }

    /// Any element but a face is only passed over.
    void read_faces(const PlyElement& element) {
        std::vector<std::int64_t> nodes;
        for (std::size_t i = 0; i < element.count; ++i) {
            for (const PlyProperty& property : element.properties) {
                read_property(property);
                if (element.name != "face" || !property.name.starts_with("vertex_ind"))
                    continue;
                nodes.resize(values_.size());
                std::ranges::transform(values_, nodes.begin(), whole_number);
                builder_.add_element({Shape::polygon, nodes, 0, static_cast<std::int64_t>(i)});
            }
        }
    }

    void read_property(const PlyProperty& property) {
        values_.resize(property.count_type
                           ? in_.checked_count(whole_number(number(*property.count_type)))
                           : 1);
        for (double& value : values_)
            value = number(property.type);
    }

    double number(NumberType type) { return binary_ ? in_.binary(type, big_endian_) : in_.real(); }

    Scanner in_;
    MeshBuilder& builder_;
    bool binary_ = false;
    bool big_endian_ = false;
    std::vector<double> values_;
};

void write_ply_header(const Mesh& mesh, Sink& sink) {
    sink.print("ply\nformat binary_little_endian 1.0\nelement vertex ", mesh.points.size(),
               "\nproperty double x\nproperty double y\nproperty double z\n");
    for (const Field& field : mesh.point_fields) {
        if (&field == vertex_colours(mesh)) {
            sink.print("property uchar red\nproperty uchar green\nproperty uchar blue\n");
            continue;
        }
        const bool taken =
            field.name.empty() || field.name == "x" || field.name == "y" || field.name == "z";
        for (std::size_t c = 0; c < field.components; ++c) {
            sink.print("property double ", without_characters(field.name, " "));
            if (field.components > 1 || taken)
                sink.print('_', c);
            sink.print('\n');
        }
    }
    sink.print("element face ", mesh.cells.size(),
               "\nproperty list uchar int vertex_indices\nend_header\n");
}

} // namespace

void read_ply(std::string_view bytes, MeshBuilder& builder) {
    PlyReader(bytes, builder).read();
}

void write_ply(const Mesh& mesh, Sink& sink) {
    const Field* colours = vertex_colours(mesh);
    write_ply_header(mesh, sink);
    for (std::size_t i = 0; i < mesh.points.size(); ++i) {
        sink.binary(mesh.points[i]);
        for (const Field& field : mesh.point_fields) {
            for (const double value :
                 std::span(field.values).subspan(i * field.components, field.components)) {
                if (&field == colours)
                    sink.binary(
                        static_cast<std::uint8_t>(std::lround(255 * colour_fraction(value))));
                else
                    sink.binary(value);
            }
        }
    }
    for (std::size_t i = 0; i < mesh.cells.size(); ++i) {
        sink.binary(std::uint8_t{3});
        for (const Index point : mesh.cells[i])
            sink.binary(point);
    }
}

} // namespace trinest::io
