#pragma once

#include "trinest/mesh/mesh.hpp"

#include <filesystem>

// The extension picks the format; docs/mesh-formats.md lists what each one keeps.
namespace trinest {

/// Told, in one line, of something that was converted or left out. It may be empty.
using Notice = std::function<void(std::string_view message)>;

/// Whether `read_mesh` knows the extension.
bool is_mesh_file(const std::filesystem::path& path);

enum class MeshCheck {
    /// Only that the arrays fit together, so that a bad mesh can be examined or untangled.
    structure,
    /// Also `check_mesh`, with the cell named by its number in the file.
    validity,
};

/// Reads Gmsh, Medit, Triangle, TetGen, VTK, OBJ, PLY or STL. Second-order cells become linear,
/// polygons become triangles, unused points go, and mixed orientation is mended. Throws IoError or
/// InputError, naming the file.
Mesh read_mesh(const std::filesystem::path& path, const Notice& notice = {},
               MeshCheck check = MeshCheck::structure);

/// Throws InputError unless `write_mesh` knows the extension. Call it before long work.
void check_mesh_output(const std::filesystem::path& path);

/// The file appears whole or not at all. `.svg` and `.png` give a picture, as `write_picture` does.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh, const Notice& notice = {});

/// Time steps for ParaView: NAME.pvd, which lists NAME_0000.vtu and so on beside it.
class MeshSeries {
public:
    explicit MeshSeries(std::filesystem::path path) : path_(std::move(path)) {}

    /// Writes a step, and the list so far. Overwrites no step file but those of an earlier series
    /// of the same name.
    void add(double time, const Mesh& mesh);

private:
    std::filesystem::path path_;
    std::string earlier_list_;
    std::vector<double> times_;
};

} // namespace trinest
