#include "convert.hpp"

#include "trinest/codec/codec.hpp"
#include "trinest/codec/stored_mesh.hpp"
#include "trinest/codec/table.hpp"
#include "trinest/grid/extract.hpp"
#include "trinest/io/raster_file.hpp"
#include "trinest/meshing/image_mesh.hpp"

namespace trinest::python {
namespace {

using namespace pybind11::literals;
using NoData = std::optional<double>;

std::span<const std::uint8_t> bytes_of(const py::bytes& data) {
    const std::string_view view = data;
    return {reinterpret_cast<const std::uint8_t*>(view.data()), view.size()};
}

py::dict from_difference(const Difference& difference) {
    return py::dict("snr_db"_a = difference.snr_db, "psnr_db"_a = difference.psnr_db,
                    "rmse"_a = difference.rmse, "max_error"_a = difference.max_error);
}

py::bytes compress_array(const py::object& samples, NoData nodata, const std::string& goal,
                         std::optional<double> value, const std::string& interpolation,
                         const std::string& effort) {
    const Image image = to_image(samples, nodata);
    const auto kind =
        to_enum<CompressionGoal::Kind>("goal", goal, {"epsilon", "psnr", "snr", "size"});
    const double target = value.value_or(default_epsilon(image.info()));
    const CompressOptions options{
        to_enum<Interpolation>("interpolation", interpolation, {"linear", "smooth"}),
        to_enum<Effort>("effort", effort, {"fast", "default", "max"}), stop_on_interrupt()};
    const std::vector<std::uint8_t> bytes = without_gil([&] {
        return kind == CompressionGoal::Kind::epsilon
                   ? compress(image, target, options)
                   : compress_to_goal(image, {kind, target}, options).bytes;
    });
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

py::array decompress_array(const py::bytes& data, int reduce,
                           std::optional<std::array<int, 4>> box) {
    DecompressOptions options{.reduce = reduce, .progress = stop_on_interrupt()};
    if (box)
        options.region = PixelRegion{(*box)[0], (*box)[1], (*box)[2], (*box)[3]};
    const auto bytes = bytes_of(data);
    return from_image(without_gil([&] { return decompress(bytes, options); }));
}

py::dict describe_compressed(const py::bytes& data) {
    const auto bytes = bytes_of(data);
    const CompressedInfo info = without_gil([&] { return inspect_compressed(bytes); });
    return py::dict("width"_a = info.image.width, "height"_a = info.image.height,
                    "channels"_a = info.image.channels, "dtype"_a = to_string(info.image.type),
                    "nodata"_a = info.image.nodata, "epsilon"_a = info.epsilon);
}

py::dict compare_arrays(const py::object& first, const py::object& second, NoData nodata) {
    const Image original = to_image(first, nodata);
    const Image changed = to_image(second, nodata);
    const Difference difference = without_gil([&] { return compare_images(original, changed); });
    py::dict figures = from_difference(difference);
    figures["missing_mismatches"] = difference.missing_mismatches;
    return figures;
}

py::list tabulate_array(const py::object& samples, NoData nodata, std::vector<double> epsilons,
                        const std::string& rule) {
    const Image image = to_image(samples, nodata);
    const TableOptions options{
        .epsilons = std::move(epsilons), .rule = to_rule(rule), .progress = stop_on_interrupt()};
    py::list rows;
    for (const TableRow& row : without_gil([&] { return tabulate(image, options).rows; }))
        rows.append(py::dict("epsilon"_a = row.epsilon, "nodes"_a = row.nodes,
                             "bytes"_a = row.bytes, **from_difference(row.difference)));
    return rows;
}

py::object mesh_array(const py::object& samples, NoData nodata, std::optional<double> epsilon,
                      std::optional<std::size_t> nodes, const std::string& rule,
                      const std::string& method) {
    const Image image = to_image(samples, nodata);
    const Tolerance tolerance{epsilon.value_or(default_epsilon(image.info())), to_rule(rule)};
    const bool delaunay = word_index("method", method, {"nested", "delaunay"}) == 1;
    return from_mesh(without_gil([&] {
        if (delaunay)
            return nodes ? triangulate_image_to_size(image, *nodes, stop_on_interrupt()).mesh
                         : triangulate_image(image, tolerance.epsilon, stop_on_interrupt()).mesh;
        return extract_mesh(image, nodes ? derefine_image_to_size(image, *nodes, tolerance.rule)
                                         : derefine_image(image, tolerance));
    }));
}

py::object mesh_compressed(const py::bytes& data) {
    const auto bytes = bytes_of(data);
    return from_mesh(without_gil([&] { return stored_mesh(bytes); }));
}

py::array read_array(const std::filesystem::path& path, std::optional<int> page) {
    Image image = without_gil([&] { return read_raster(path, {page, warn}); });
    if (const NoData nodata = image.info().nodata; nodata && std::isfinite(*nodata))
        warn(path.string() + ": missing samples have the value " +
             py::repr(py::float_(*nodata)).cast<std::string>() + "; pass it on as nodata");
    return from_image(std::move(image));
}

void write_array(const std::filesystem::path& path, const py::object& samples, NoData nodata,
                 bool allow_lossy) {
    const Image image = to_image(samples, nodata);
    without_gil([&] { write_image(path, image, {allow_lossy, warn}); });
}

} // namespace

void bind_images(py::module_& module) {
    module.def("compress", compress_array);
    module.def("decompress", decompress_array);
    module.def("info", describe_compressed);
    module.def("compare", compare_arrays);
    module.def("table", tabulate_array);
    module.def("mesh", mesh_array);
    module.def("stored_mesh", mesh_compressed);
    module.def("read_image", read_array);
    module.def("write_image", write_array);
}

} // namespace trinest::python
