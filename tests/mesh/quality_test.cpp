#include "trinest/mesh/quality.hpp"

#include "mesh/shapes.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace trinest;

TEST_CASE("segments, triangles and tetrahedra have their measures") {
    const std::vector<Point> points = {{0, 0, 0}, {3, 0, 0}, {0, 4, 0}, {0, 0, 12}};
    CHECK(measure(points, std::array<Index, 2>{1, 2}) == 5);
    CHECK(measure(points, std::array<Index, 3>{0, 1, 3}) == 18);
    CHECK(measure(points, std::array<Index, 4>{0, 2, 1, 3}) == 24);
    CHECK(signed_measure(points, std::array<Index, 3>{0, 2, 1}) == -6);
    CHECK(signed_measure(points, std::array<Index, 4>{0, 1, 2, 3}) == 24);
    CHECK(diameter(points, std::array<Index, 3>{0, 1, 2}) == 5);
    CHECK(centroid(points, std::array<Index, 4>{0, 1, 2, 3}) == Point{0.75, 1, 3});
    CHECK(bounding_box(points).high == Point{3, 4, 12});
}

TEST_CASE("a regular cell has quality one, at any size") {
    const double size = GENERATE(1e-9, 1.0, 1e9);
    const Mesh triangle = test::mesh_of(
        {{0, 0, 0}, {size, 0, 0}, {size / 2, size * std::sqrt(0.75), 0}}, 3, {0, 1, 2});
    CHECK(cell_qualities(triangle)[0] == Approx(1));

    Mesh tetrahedron = test::regular_tetrahedron();
    for (Point& point : tetrahedron.points)
        point = {size * point[0], size * point[1], size * point[2]};
    const QualitySummary summary = summarise_quality(tetrahedron);
    CHECK(summary.minimum == Approx(1));
    CHECK(summary.histogram[9] == 1);
    CHECK(summary.smallest_angle == Approx(70.528779));
}

TEST_CASE("the corner of a cube has the quality and angles of its formula") {
    const QualitySummary summary = summarise_quality(
        test::mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 4, {0, 1, 2, 3}));
    CHECK(summary.mean == Approx(0.839947).margin(1e-6));
    CHECK(summary.smallest_angle == Approx(54.735610));
    CHECK(summary.largest_angle == Approx(90));
}

TEST_CASE("an inverted cell has quality zero, unless it is on a surface") {
    Mesh mesh = test::square_mesh(2);
    std::swap(mesh.cells.points[9], mesh.cells.points[10]);
    const QualitySummary summary = summarise_quality(mesh);
    CHECK(summary.inverted == 1);
    CHECK(summary.worst_cell == 3);
    CHECK(summary.mean == Approx(std::sqrt(0.75) * 7 / 8));
    CHECK(summary.histogram == std::array<std::size_t, 10>{1, 0, 0, 0, 0, 0, 0, 0, 7, 0});
    CHECK(summary.smallest_angle == Approx(45));

    for (Point& point : mesh.points)
        point[2] = 1;
    CHECK(summarise_quality(mesh).minimum == Approx(std::sqrt(0.75)));
}
