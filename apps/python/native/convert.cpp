#include "convert.hpp"

#include "trinest/core/error.hpp"
#include "trinest/mesh/validity.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <utility>

namespace trinest::python {
namespace {

using namespace pybind11::literals;

template <class T>
using Dense = py::array_t<T, py::array::c_style | py::array::forcecast>;

py::dtype dtype_of(SampleType type) {
    return py::dtype(std::string(to_string(type)));
}

SampleType sample_type_of(const py::array& array) {
    using enum SampleType;
    const auto name = array.dtype().attr("name").cast<std::string>();
    for (const SampleType type : {uint8, uint16, int16, int32, float32})
        if (name == to_string(type))
            return type;
    throw py::type_error("samples must be uint8, uint16, int16, int32 or float32, not " + name +
                         "; convert them with astype");
}

int clamped_extent(const py::array& array, int axis) {
    const py::ssize_t extent = axis < array.ndim() ? array.shape(axis) : 1;
    return static_cast<int>(std::min<py::ssize_t>(extent, std::numeric_limits<int>::max()));
}

py::array view_of(Image& image, py::handle owner, bool has_channel_axis) {
    std::vector<py::ssize_t> shape{image.height(), image.width()};
    if (has_channel_axis)
        shape.push_back(image.channels());
    return {dtype_of(image.type()), shape, image.bytes().data(), owner};
}

/// Refuses what a cast would silently change.
template <class T>
std::vector<T> whole_numbers(const py::handle& values, const std::string& name) {
    std::vector<T> numbers;
    const Dense<double> array = py::reinterpret_borrow<py::object>(values);
    numbers.reserve(array.size());
    for (const double value : std::span(array.data(), array.size())) {
        if (value != std::floor(value) || value < std::numeric_limits<T>::min() ||
            value > std::numeric_limits<T>::max())
            throw InputError(name + " holds a number that is out of range or not whole");
        numbers.push_back(static_cast<T>(value));
    }
    return numbers;
}

std::vector<Point> to_points(const Dense<double>& array) {
    if (array.ndim() != 2 || array.shape(1) < 2 || array.shape(1) > 3)
        throw InputError("points must have the shape (n, 2) or (n, 3)");
    std::vector<Point> points(array.shape(0));
    for (std::size_t i = 0; i < points.size(); ++i)
        std::copy_n(array.data() + i * array.shape(1), array.shape(1), points[i].begin());
    return points;
}

/// `kind` is "cell" or "facet".
Simplices to_simplices(const py::object& mesh, const std::string& kind, std::size_t corners) {
    const Dense<double> points = py::object(mesh.attr((kind + "s").c_str()));
    if (points.size() != 0 && (points.ndim() != 2 || std::cmp_not_equal(points.shape(1), corners)))
        throw InputError(kind + "s must have the shape (n, " + std::to_string(corners) + ")");
    Simplices simplices{corners, whole_numbers<Index>(points, kind + "s"),
                        whole_numbers<Tag>(mesh.attr((kind + "_tags").c_str()), kind + "_tags")};
    const std::size_t count = simplices.points.size() / corners;
    if (!simplices.tags.empty() && simplices.tags.size() != count)
        throw InputError(kind + "_tags must be empty, or have one tag for each " + kind);
    simplices.tags.resize(count);
    return simplices;
}

std::vector<Field> to_fields(const py::dict& arrays) {
    std::vector<Field> fields;
    for (const auto& item : arrays) {
        const auto name = item.first.cast<std::string>();
        const Dense<double> values = py::reinterpret_borrow<py::object>(item.second);
        if (values.ndim() < 1 || values.ndim() > 2)
            throw InputError("the field '" + name + "' must have one or two dimensions");
        fields.push_back({name,
                          static_cast<std::size_t>(clamped_extent(values, 1)),
                          {values.data(), values.data() + values.size()}});
    }
    return fields;
}

std::vector<TagName> to_tag_names(const py::dict& names) {
    std::vector<TagName> list;
    for (const auto& item : names)
        list.push_back({item.first.cast<Tag>(), item.second.cast<std::string>()});
    return list;
}

/// A copy with so many columns, or with one dimension if there is one column.
template <class T>
py::array to_table(std::span<const T> values, std::size_t columns) {
    if (columns == 1)
        return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
    return py::array_t<T>({values.size() / columns, columns}, values.data());
}

py::dict from_fields(const std::vector<Field>& fields) {
    py::dict arrays;
    for (const Field& field : fields)
        arrays[py::str(field.name)] = to_table<double>(field.values, field.components);
    return arrays;
}

py::dict from_tag_names(const std::vector<TagName>& list) {
    py::dict names;
    for (const TagName& entry : list)
        names[py::int_(entry.tag)] = entry.name;
    return names;
}

} // namespace

Image to_image(const py::object& samples, std::optional<double> nodata) {
    const py::module_ numpy = py::module_::import("numpy");
    if (numpy.attr("ma").attr("is_masked")(samples).cast<bool>())
        throw py::type_error("the mask would be lost; use filled(), and pass its value as nodata");
    const py::array array = numpy.attr("asarray")(samples);
    if (array.ndim() != 2 && array.ndim() != 3)
        throw InputError(
            "an image must have the shape (rows, columns) or (rows, columns, channels)");

    Image image({.width = clamped_extent(array, 1),
                 .height = clamped_extent(array, 0),
                 .channels = clamped_extent(array, 2),
                 .type = sample_type_of(array),
                 .nodata = nodata});
    numpy.attr("copyto")(view_of(image, py::none(), array.ndim() == 3), array);
    return image;
}

py::array from_image(Image image) {
    auto* owned = new Image(std::move(image));
    const py::capsule owner(owned, [](void* held) { delete static_cast<Image*>(held); });
    return view_of(*owned, owner, owned->channels() > 1);
}

Mesh to_mesh(const py::object& mesh) {
    const py::array cells = py::object(mesh.attr("cells"));
    const std::size_t corners = clamped_extent(cells, 1) == 4 ? 4 : 3;
    Mesh converted{.points = to_points(py::object(mesh.attr("points"))),
                   .cells = to_simplices(mesh, "cell", corners),
                   .facets = to_simplices(mesh, "facet", corners - 1),
                   .cell_tag_names = to_tag_names(mesh.attr("cell_tag_names")),
                   .facet_tag_names = to_tag_names(mesh.attr("facet_tag_names")),
                   .point_fields = to_fields(mesh.attr("point_fields")),
                   .cell_fields = to_fields(mesh.attr("cell_fields")),
                   .attachments = to_fields(mesh.attr("attachments"))};
    check_structure(converted);
    return converted;
}

py::object from_mesh(const Mesh& mesh) {
    const std::span coordinates(reinterpret_cast<const double*>(mesh.points.data()),
                                3 * mesh.points.size());
    return py::module_::import("trinest").attr("Mesh")(
        "points"_a = to_table(coordinates, 3),
        "cells"_a = to_table<Index>(mesh.cells.points, mesh.cells.corners),
        "cell_tags"_a = to_table<Tag>(mesh.cells.tags, 1),
        "facets"_a = to_table<Index>(mesh.facets.points, mesh.facets.corners),
        "facet_tags"_a = to_table<Tag>(mesh.facets.tags, 1),
        "cell_tag_names"_a = from_tag_names(mesh.cell_tag_names),
        "facet_tag_names"_a = from_tag_names(mesh.facet_tag_names),
        "point_fields"_a = from_fields(mesh.point_fields),
        "cell_fields"_a = from_fields(mesh.cell_fields),
        "attachments"_a = from_fields(mesh.attachments));
}

py::object from_message(std::string_view message) {
    return py::bytes(message.data(), message.size()).attr("decode")("utf-8", "replace");
}

void warn(std::string_view message) {
    const py::gil_scoped_acquire held;
    py::module_::import("warnings")
        .attr("warn")(from_message(message), py::module_::import("trinest").attr("Notice"), 2);
}

Progress stop_on_interrupt() {
    using Clock = std::chrono::steady_clock;
    return [checked = Clock::now()](std::string_view, double) mutable {
        if (Clock::now() - checked < std::chrono::milliseconds(200))
            return;
        checked = Clock::now();
        const py::gil_scoped_acquire held;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    };
}

std::size_t word_index(std::string_view option, const std::string& word,
                       std::initializer_list<std::string_view> words) {
    const auto* found = std::find(words.begin(), words.end(), word);
    if (found != words.end())
        return found - words.begin();
    std::string message = std::string(option) + ": '" + word + "' is not one of";
    for (const std::string_view known : words)
        message += (known == *words.begin() ? " " : ", ") + std::string(known);
    throw InputError(message);
}

} // namespace trinest::python
