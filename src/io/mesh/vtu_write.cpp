#include "io/mesh/formats.hpp"
#include "io/mesh/vtk_model.hpp"
#include "io/text.hpp"
#include "trinest/core/threads.hpp"

#include <zlib.h>

namespace trinest::io {
namespace {

template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

/// A table of block sizes, then the blocks, each compressed on its own.
void write_compressed(std::string_view bytes, Sink& sink) {
    constexpr std::size_t block_size = 1 << 18;
    std::vector<std::string> blocks((bytes.size() + block_size - 1) / block_size);
    parallel_for(blocks.size(), [&](std::size_t i) {
        const std::string_view plain = bytes.substr(i * block_size, block_size);
        uLongf size = compressBound(plain.size());
        std::string packed(size, '\0');
        if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                      reinterpret_cast<const Bytef*>(plain.data()), plain.size(),
                      Z_BEST_SPEED) != Z_OK)
            throw std::bad_alloc();
        blocks[i] = packed.substr(0, size);
    });
    const std::size_t last_size = bytes.empty() ? 0 : (bytes.size() - 1) % block_size + 1;
    std::vector<std::uint64_t> header = {blocks.size(), block_size, last_size};
    std::string joined;
    for (const std::string& block : blocks) {
        header.push_back(block.size());
        joined += block;
    }
    sink.print(to_base64(bytes_of(header)), to_base64(joined));
}

void write_vtu_array(std::string_view name, std::string_view type, std::size_t components,
                     std::size_t tuples, std::string_view bytes, Sink& sink) {
    sink.print("<DataArray type=\"", type, "\" Name=\"", escape_xml(name), '"');
    // Some readers give an array another shape if its one component is stated.
    if (components > 1)
        sink.print(" NumberOfComponents=\"", components, '"');
    sink.print(" NumberOfTuples=\"", tuples, "\" format=\"binary\">");
    write_compressed(bytes, sink);
    sink.print("</DataArray>\n");
}

void write_vtu_field(const Field& field, Sink& sink) {
    write_vtu_array(field.name, "Float64", field.components,
                    field.values.size() / std::max<std::size_t>(field.components, 1),
                    bytes_of(field.values), sink);
}

/// Writes the cells' values and then the facets', as one array.
template <class T>
void write_joined(std::string_view name, std::string_view type, std::vector<T> of_cells,
                  const std::vector<T>& of_facets, Sink& sink) {
    of_cells.insert(of_cells.end(), of_facets.begin(), of_facets.end());
    write_vtu_array(name, type, 1, of_cells.size(), bytes_of(of_cells), sink);
}

std::vector<Index> simplex_ends(const Simplices& simplices, std::size_t start) {
    std::vector<Index> ends(simplices.size());
    for (std::size_t i = 0; i < ends.size(); ++i)
        ends[i] = static_cast<Index>(start + (i + 1) * simplices.corners);
    return ends;
}

void write_vtu_cells(const Simplices& cells, const Simplices& facets, Sink& sink) {
    sink.print("<Cells>\n");
    write_joined("connectivity", "Int32", cells.points, facets.points, sink);
    write_joined("offsets", "Int32", simplex_ends(cells, 0),
                 simplex_ends(facets, cells.points.size()), sink);
    write_joined("types", "UInt8", std::vector(cells.size(), vtk_simplex_type(cells.corners)),
                 std::vector(facets.size(), vtk_simplex_type(facets.corners)), sink);
    sink.print("</Cells>\n");
}

} // namespace

void write_vtu(const Mesh& mesh, Sink& sink) {
    sink.print("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
               "byte_order=\"LittleEndian\" header_type=\"UInt64\" "
               "compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n<FieldData>\n");
    for (const Field& array : vtk_name_arrays(mesh))
        write_vtu_field(array, sink);
    for (const Field& attachment : mesh.attachments)
        write_vtu_field(attachment, sink);
    sink.print("</FieldData>\n<Piece NumberOfPoints=\"", mesh.points.size(), "\" NumberOfCells=\"",
               mesh.cells.size() + mesh.facets.size(), "\">\n<Points>\n");
    write_vtu_array("Points", "Float64", 3, mesh.points.size(), bytes_of(mesh.points), sink);
    sink.print("</Points>\n");
    write_vtu_cells(mesh.cells, mesh.facets, sink);
    sink.print("<PointData>\n");
    for (const Field& field : mesh.point_fields)
        write_vtu_field(field, sink);
    sink.print("</PointData>\n<CellData>\n");
    write_joined(vtk_tag_array, "Int32", mesh.cells.tags, mesh.facets.tags, sink);
    for (const Field& field : mesh.cell_fields)
        write_vtu_field(vtk_cell_array(mesh, field), sink);
    sink.print("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

} // namespace trinest::io
