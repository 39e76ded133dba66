#include "mesh/shapes.hpp"
#include "mesh/vectors.hpp"

#include <catch2/catch.hpp>

#include <set>

using namespace trinest;

namespace {

std::set<Index> side_set(const Mesh& mesh, std::size_t side) {
    const auto cell = mesh.cells[side / mesh.cells.corners];
    std::set<Index> points(cell.begin(), cell.end());
    points.erase(cell[side % mesh.cells.corners]);
    return points;
}

} // namespace

TEST_CASE("edges are those of every pair of corners, once and in order") {
    const Mesh mesh = GENERATE(test::square_mesh(3), test::cube_mesh(2), test::box_surface(2));
    std::set<Edge> pairs;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        for (const Index a : mesh.cells[cell])
            for (const Index b : mesh.cells[cell])
                if (a < b)
                    pairs.insert({a, b});
    CHECK(mesh_edges(mesh) == std::vector(pairs.begin(), pairs.end()));
}

TEST_CASE("neighbours agree with a search of all pairs of sides") {
    const Mesh mesh = GENERATE(test::square_mesh(3), test::cube_mesh(2), test::box_surface(1));
    std::vector<Index> expected(mesh.cells.points.size(), no_index);
    for (Index a = 0; a < expected.size(); ++a)
        for (Index b = 0; b < expected.size(); ++b)
            if (a != b && side_set(mesh, a) == side_set(mesh, b))
                expected[a] = static_cast<Index>(b / mesh.cells.corners);
    CHECK(cell_neighbours(mesh) == expected);
}

TEST_CASE("three triangles on one edge lead to each other in a ring") {
    const Mesh book = test::mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}}, 3,
                                    {2, 0, 1, 3, 1, 0, 4, 0, 1});
    const auto opposite = opposite_sides(book);
    CHECK(std::array{opposite[0], opposite[3], opposite[6]} == std::array<Index, 3>{3, 6, 0});
}

TEST_CASE("the cells at a point are listed in order") {
    const Mesh mesh = test::square_mesh(2);
    const Adjacency cells = simplices_at_points(mesh.cells, mesh.points.size());
    CHECK(std::ranges::equal(cells[4], std::array<Index, 8>{0, 1, 2, 3, 4, 5, 6, 7}));
    CHECK(std::ranges::equal(cells[0], std::array<Index, 2>{0, 1}));
}

TEST_CASE("the boundary faces outward, as the divergence theorem shows") {
    const Mesh cube = test::jiggled(test::cube_mesh(3), 0.05, 1);
    const Simplices faces = boundary_facets(cube);
    double flux = 0;
    for (std::size_t i = 0; i < faces.size(); ++i) {
        const Point& a = cube.points[faces[i][0]];
        flux += mesh::dot(
            a, mesh::triangle_normal(a, cube.points[faces[i][1]], cube.points[faces[i][2]]));
    }
    CHECK(flux / 6 == Approx(1));

    const Mesh square = test::square_mesh(3);
    const Simplices edges = boundary_facets(square);
    flux = 0;
    for (std::size_t i = 0; i < edges.size(); ++i)
        flux += mesh::cross(square.points[edges[i][0]], square.points[edges[i][1]])[2];
    CHECK(flux / 2 == Approx(1));
}

TEST_CASE("the boundary takes the tags of facets however they are listed") {
    Mesh mesh = test::square_mesh(1);
    mesh.facets = {.corners = 2, .points = {0, 3, 1, 0, 0, 1}, .tags = {5, 7, 9}};
    const Simplices boundary = boundary_facets(mesh);
    REQUIRE(boundary.tags == std::vector<Tag>{0, 7, 0, 0});
    CHECK(std::ranges::equal(boundary[1], std::array<Index, 2>{0, 1}));
}
