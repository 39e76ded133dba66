#include "mesh/shapes.hpp"
#include "trinest/core/error.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace trinest;

namespace {

void check_only_defect(const Mesh& mesh, Defect::Kind kind, const std::string& message) {
    const std::vector<Defect> defects = find_defects(mesh);
    REQUIRE(defects.size() == 1);
    CHECK(defects[0].kind == kind);
    CHECK(defects[0].message == message);
    CHECK_THROWS_AS(check_mesh(mesh), InputError);
}

/// A large tetrahedron below z = 0, and above it a fan of others on the given triangles.
Mesh tetrahedra_on_a_face(const Point& extra, const std::vector<Index>& triangles) {
    Mesh mesh = test::mesh_of({{0, 0, 0}, {4, 0, 0}, {0, 4, 0}, {0, 0, -4}, {0, 0, 4}, extra}, 4,
                              {0, 2, 1, 3});
    for (std::size_t i = 0; i < triangles.size(); i += 3)
        mesh.cells.add(std::array<Index, 4>{triangles[i], triangles[i + 1], triangles[i + 2], 4});
    return mesh;
}

} // namespace

TEST_CASE("sound meshes have no defects, even far from the origin") {
    Mesh mesh = GENERATE(test::square_mesh(4), test::cube_mesh(3), test::box_surface(2));
    CHECK(find_defects(mesh).empty());
    for (Point& point : mesh.points)
        point = {point[0] / 100 + 5e6, point[1] / 100 + 3e6, point[2] / 100};
    CHECK(find_defects(mesh).empty());
}

TEST_CASE("broken arrays are refused with their cause") {
    Mesh mesh = test::square_mesh(1);
    SECTION("a point out of range") {
        mesh.cells.points[4] = 4;
        CHECK_THROWS_WITH(check_mesh(mesh),
                          Catch::StartsWith("cell 2 ") && Catch::Contains("out of range"));
        const auto file_number = [](Index cell) { return "element " + std::to_string(cell + 70); };
        CHECK_THROWS_WITH(check_mesh(mesh, file_number), Catch::StartsWith("element 71 "));
    }
    SECTION("a facet's point out of range") {
        mesh.facets.points[0] = 9;
        CHECK_THROWS_WITH(check_mesh(mesh), Catch::StartsWith("facet 1 "));
    }
    SECTION("a coordinate that is not a number") {
        mesh.points[2][1] = NAN;
        CHECK_THROWS_WITH(check_mesh(mesh), Catch::Contains("point 3"));
    }
    SECTION("a short field") {
        mesh.point_fields.push_back({"u", 2, {1, 2, 3, 4}});
        CHECK_THROWS_WITH(check_mesh(mesh), Catch::Contains("field 'u'"));
    }
    SECTION("no cells") {
        CHECK_THROWS_WITH(check_mesh(Mesh{}), Catch::Contains("no triangles"));
    }
}

TEST_CASE("a flat cell is named, though rounding gives it some area") {
    const Mesh mesh = test::mesh_of({{0.1, 0.7, 0}, {0.2, 0.8, 0}, {0.3, 0.9, 0}}, 3, {0, 1, 2});
    check_only_defect(mesh, Defect::Kind::zero_measure, "cell 1 near (0.2, 0.8) has zero area");
    const Mesh needle = test::mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1e-12, 0}}, 3, {0, 1, 2});
    CHECK(find_defects(needle).empty());
}

TEST_CASE("inverted, overlapping and branching cells are named") {
    const std::vector<Point> points = {{0, 0, 0}, {3, 0, 0}, {0, 3, 0}, {0, -3, 0}, {3, 3, 0}};
    check_only_defect(test::mesh_of(points, 3, {0, 1, 2, 0, 1, 3}), Defect::Kind::inverted,
                      "cell 2 near (1, -1) is inverted");
    check_only_defect(test::mesh_of(points, 3, {0, 1, 2, 0, 1, 4}), Defect::Kind::overlap,
                      "cell 2 near (2, 1) overlaps cell 1");
    check_only_defect(test::mesh_of(points, 3, {0, 1, 2, 1, 0, 3, 0, 1, 4}),
                      Defect::Kind::non_manifold,
                      "cell 3 near (2, 1) shares an edge with more than one other cell");
}

TEST_CASE("a facet that is no cell's side is named") {
    Mesh mesh = test::square_mesh(1);
    mesh.facets.add(std::array<Index, 2>{1, 2});
    check_only_defect(mesh, Defect::Kind::stray_facet,
                      "facet 5 near (0.5, 0.5) is not an edge of any cell");
}

TEST_CASE("a hanging node is found, and a crack with unequal lips is not") {
    Mesh mesh = test::mesh_of({{0, 0, 0}, {3, 0, 0}, {0, -3, 0}, {0, 3, 0}, {1, 0, 0}, {2, 0, 0}},
                              3, {0, 4, 3, 4, 5, 3, 5, 1, 3, 0, 2, 1});
    check_only_defect(mesh, Defect::Kind::hanging_node,
                      "cell 4 near (1, -1) has a hanging node at (2, 0)");
    mesh.points.push_back({3, 0, 0});
    mesh.cells.points.back() = 6;
    CHECK(find_defects(mesh).empty());
}

TEST_CASE("a node that hangs on an edge or a face of a tetrahedron is found") {
    check_only_defect(tetrahedra_on_a_face({2, 2, 0}, {0, 1, 5, 0, 5, 2}),
                      Defect::Kind::hanging_node,
                      "cell 1 near (1, 1, -1) has a hanging node at (2, 2, 0)");
    check_only_defect(tetrahedra_on_a_face({1, 1, 0}, {0, 1, 5, 1, 2, 5, 2, 0, 5}),
                      Defect::Kind::hanging_node,
                      "cell 1 near (1, 1, -1) has a hanging node at (1, 1, 0)");
    CHECK(find_defects(tetrahedra_on_a_face({1, 1, 0.1}, {0, 1, 5, 1, 2, 5, 2, 0, 5})).empty());
}

TEST_CASE("mixed orientation is made positive") {
    Mesh mesh = GENERATE(test::square_mesh(3), test::cube_mesh(2));
    const std::size_t step = GENERATE(1U, 2U, 3U);
    for (std::size_t i = 0; i < mesh.cells.points.size(); i += step * mesh.cells.corners)
        std::swap(mesh.cells.points[i], mesh.cells.points[i + 1]);
    CHECK(orient_cells(mesh) == mesh.cells.size() / step);
    CHECK(find_defects(mesh).empty());
}

TEST_CASE("orienting does not hide a tangle") {
    Mesh mesh = test::square_mesh(2);
    mesh.points[4] = {1.5, 0.5, 0};
    CHECK(orient_cells(mesh) == 0);
    CHECK(find_defects(mesh).size() == 2);
    CHECK(find_defects(mesh, 1).size() == 1);
}

TEST_CASE("unused points go, with their values and facets") {
    Mesh mesh =
        test::mesh_of({{9, 9, 0}, {0, 0, 0}, {8, 8, 0}, {1, 0, 0}, {0, 1, 0}}, 3, {1, 3, 4});
    mesh.facets = {.corners = 2, .points = {0, 1, 3, 4}, .tags = {1, 2}};
    mesh.point_fields.push_back({"v", 2, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}});
    CHECK(drop_unused_points(mesh) == 2);
    CHECK(mesh.points == std::vector<Point>{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}});
    CHECK(mesh.cells.points == std::vector<Index>{0, 1, 2});
    CHECK(mesh.facets.points == std::vector<Index>{1, 2});
    CHECK(mesh.facets.tags == std::vector<Tag>{2});
    CHECK(mesh.point_fields[0].values == std::vector<double>{2, 3, 6, 7, 8, 9});
}
