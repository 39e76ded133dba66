#include "io/mesh/colour.hpp"
#include "io/mesh/formats.hpp"
#include "mesh/vectors.hpp"
#include "trinest/mesh/geometry.hpp"

#include <fmt/core.h>

#include <utility>

namespace trinest::io {
namespace {

/// glTF has y up, where we have z.
Point y_up(const Point& point) {
    return {point[0], point[2], -point[1]};
}

std::string json_triple(const Point& point) {
    return fmt::format("[{},{},{}]", point[0], point[1], point[2]);
}

/// glTF's colours are linear.
float linear_intensity(double srgb) {
    return static_cast<float>(srgb <= 0.04045 ? srgb / 12.92
                                              : std::pow((srgb + 0.055) / 1.055, 2.4));
}

/// The buffer holds the positions, then any colours, then the indices.
std::string describe_glb_scene(const Point& centre, const std::vector<Point>& positions,
                               bool coloured, std::size_t index_count) {
    const BoundingBox box = bounding_box(positions);
    const std::size_t vertex_bytes = (coloured ? 24 : 12) * positions.size();
    const std::string colour_accessor = fmt::format(
        R"(,{{"bufferView":0,"byteOffset":{},"componentType":5126,"type":"VEC3","count":{}}})",
        12 * positions.size(), positions.size());
    return fmt::format(
        R"({{"asset":{{"version":"2.0","generator":"trinest"}},"scene":0,"scenes":[{{"nodes":[0]}}],)"
        R"("nodes":[{{"mesh":0,"translation":{0}}}],)"
        R"("meshes":[{{"primitives":[{{"attributes":{{"POSITION":0{8}}},"indices":1,"material":0}}]}}],)"
        R"("materials":[{{"doubleSided":true,"pbrMetallicRoughness":{{"metallicFactor":0}}}}],)"
        R"("accessors":[{{"bufferView":0,"componentType":5126,"type":"VEC3","count":{1},)"
        R"("min":{2},"max":{3}}},{{"bufferView":1,"componentType":5125,"type":"SCALAR","count":{4}}}{9}],)"
        R"("bufferViews":[{{"buffer":0,"byteLength":{5},"byteStride":12,"target":34962}},)"
        R"({{"buffer":0,"byteOffset":{5},"byteLength":{6},"target":34963}}],)"
        R"("buffers":[{{"byteLength":{7}}}]}})",
        json_triple(centre), positions.size(), json_triple(box.low), json_triple(box.high),
        index_count, vertex_bytes, 4 * index_count, vertex_bytes + 4 * index_count,
        coloured ? R"(,"COLOR_0":2)" : "", coloured ? colour_accessor : "");
}

} // namespace

void write_glb(const Mesh& mesh, Sink& sink) {
    // Positions are single precision, so they are taken from the centre, which map coordinates
    // need.
    const BoundingBox box = bounding_box(mesh.points);
    const Point centre = mesh::middle(box.low, box.high);
    std::vector<Point> positions;
    for (const Point& point : mesh.points)
        for (double& coordinate : positions.emplace_back(y_up(mesh::difference(point, centre))))
            coordinate = static_cast<float>(coordinate);

    const Field* colours = vertex_colours(mesh);
    std::string json =
        describe_glb_scene(y_up(centre), positions, colours != nullptr, mesh.cells.points.size());
    json.resize((json.size() + 3) / 4 * 4, ' ');
    const std::size_t data_size =
        (colours != nullptr ? 24 : 12) * positions.size() + 4 * mesh.cells.points.size();
    const std::size_t file_size = 12 + 8 + json.size() + 8 + data_size;
    if (!std::in_range<std::uint32_t>(file_size))
        throw InputError("the mesh is past the 4 GB that a .glb file can hold");
    const auto write_size = [&](std::size_t size) {
        sink.binary(static_cast<std::uint32_t>(size));
    };
    sink.print("glTF");
    write_size(2);
    write_size(file_size);
    write_size(json.size());
    sink.print("JSON", json);
    write_size(data_size);
    sink.print("BIN", '\0');
    for (const Point& position : positions)
        for (const double coordinate : position)
            sink.binary(static_cast<float>(coordinate));
    if (colours != nullptr)
        for (const double value : colours->values)
            sink.binary(linear_intensity(colour_fraction(value)));
    for (const Index point : mesh.cells.points)
        sink.binary(point);
}

} // namespace trinest::io
