#pragma once

#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"
#include "trinest/mesh/validity.hpp"

#include <algorithm>
#include <random>

// Small meshes for tests.
namespace trinest::test {

/// Uniform in [0, 1), and the same with every standard library.
inline double random_fraction(std::mt19937& random) {
    return static_cast<double>(random()) / 0x1p32;
}

/// Tags the boundary of the unit square or cube: 1 at x = 0, 2 at x = 1, 3 at y = 0, and so on.
inline void tag_walls(Mesh& mesh) {
    mesh.facets = boundary_facets(mesh);
    for (std::size_t facet = 0; facet < mesh.facets.size(); ++facet) {
        const Point centre = centroid(mesh.points, mesh.facets[facet]);
        for (std::size_t axis = 0; axis + 1 < mesh.cells.corners; ++axis)
            if (centre[axis] == 0 || centre[axis] == 1)
                mesh.facets.tags[facet] = static_cast<Tag>(2 * axis) + (centre[axis] == 0 ? 1 : 2);
    }
}

/// The unit square in n × n squares, whose diagonals alternate. The first column has tag 1, and the
/// rest tag 2.
inline Mesh square_mesh(Index n) {
    Mesh mesh;
    for (Index y = 0; y <= n; ++y)
        for (Index x = 0; x <= n; ++x)
            mesh.points.push_back({1.0 * x / n, 1.0 * y / n, 0});
    for (Index y = 0; y < n; ++y) {
        for (Index x = 0; x < n; ++x) {
            const Index first = y * (n + 1) + x;
            std::array ring = {first, first + 1, first + n + 2, first + n + 1};
            std::rotate(ring.begin(), ring.begin() + (x + y) % 2, ring.end());
            mesh.cells.add(std::array{ring[0], ring[1], ring[2]}, x == 0 ? 1 : 2);
            mesh.cells.add(std::array{ring[0], ring[2], ring[3]}, x == 0 ? 1 : 2);
        }
    }
    tag_walls(mesh);
    return mesh;
}

/// The unit cube in n³ cubes of six tetrahedra, tagged like `square_mesh`.
inline Mesh cube_mesh(Index n) {
    Mesh mesh{.cells = {.corners = 4}};
    std::array<Index, 3> steps = {1, n + 1, (n + 1) * (n + 1)};
    for (Index first = 0; first < steps[2] * (n + 1); ++first) {
        const std::array at = {first % (n + 1), first / steps[1] % (n + 1), first / steps[2]};
        mesh.points.push_back({1.0 * at[0] / n, 1.0 * at[1] / n, 1.0 * at[2] / n});
        if (std::ranges::max(at) == n)
            continue;
        do {
            mesh.cells.add(std::array{first, first + steps[0], first + steps[0] + steps[1],
                                      first + steps[0] + steps[1] + steps[2]},
                           at[0] == 0 ? 1 : 2);
        } while (std::next_permutation(steps.begin(), steps.end()));
    }
    orient_cells(mesh);
    tag_walls(mesh);
    return mesh;
}

/// A square or cube with each coordinate that is not on a wall moved by up to `reach`.
inline Mesh jiggled(Mesh mesh, double reach, unsigned seed) {
    std::mt19937 random(seed);
    for (Point& point : mesh.points)
        for (double& coordinate : point)
            if (coordinate != 0 && coordinate != 1)
                coordinate += reach * (2 * random_fraction(random) - 1);
    return mesh;
}

/// A closed surface: the walls of an uneven cube.
inline Mesh box_surface(Index n) {
    const Mesh cube = jiggled(cube_mesh(n), 0.15 / n, 1);
    Mesh surface{.points = cube.points, .cells = cube.facets};
    drop_unused_points(surface);
    return surface;
}

/// A mesh from its points and the corners of its cells, end to end.
inline Mesh mesh_of(std::vector<Point> points, std::size_t corners, std::vector<Index> cells) {
    std::vector<Tag> tags(cells.size() / corners);
    return {.points = std::move(points),
            .cells = {corners, std::move(cells), std::move(tags)},
            .facets = {.corners = corners - 1}};
}

inline Mesh regular_tetrahedron() {
    return mesh_of({{1, 1, 1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, 1}}, 4, {0, 1, 2, 3});
}

} // namespace trinest::test
