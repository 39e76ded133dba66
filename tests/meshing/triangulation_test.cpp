#include "checks.hpp"
#include "meshing/delaunay.hpp"
#include "meshing/random.hpp"
#include "trinest/core/error.hpp"

#include <catch2/catch.hpp>

namespace trinest::meshing {
namespace {

Triangulation scattered_square(int count) {
    Triangulation mesh(Box{{0, 0}, {1, 1}}, 7);
    Random random(5);
    std::vector<Vec2> points;
    while (std::ssize(points) < count)
        points.push_back({random.uniform(), random.uniform()});
    insert_points(mesh, points);
    return mesh;
}

/// By brute force over all vertices.
int count_occupied_circles(const Triangulation& mesh) {
    int count = 0;
    for (Index triangle = 0; triangle < mesh.triangle_slots(); ++triangle) {
        const auto [a, b, c] = mesh.points_from(3 * triangle);
        for (Index vertex = 0; vertex < mesh.vertex_slots(); ++vertex)
            count += in_circle(a, b, c, mesh.point(vertex)) > 0;
    }
    return count;
}

void edit_at_random(Triangulation& mesh, Random& random) {
    const auto edge = static_cast<Index>(random.below(mesh.edge_slots()));
    if (!mesh.has_edge(edge))
        return;
    const Index from = mesh.origin(edge);
    const Index to = mesh.target(edge);
    const auto [a, b, c] = mesh.points_from(edge);
    const bool slides = from > 3 && mesh.is_constrained(edge);
    const std::size_t edit = random.below(5);
    if (edit == 0 && mesh.can_split(edge, midpoint(a, b)))
        mesh.split_edge(edge, midpoint(a, b));
    else if (edit == 1 && mesh.can_flip(edge))
        mesh.flip(edge);
    else if (edit == 2 && (slides || mesh.is_free(from)) && mesh.can_collapse(edge, to, b))
        mesh.collapse(edge, to, b);
    else if (edit == 3 && mesh.is_free(from) && random.chance(0.3))
        mesh.remove(from);
    else if (edit == 4 && mesh.is_free(from) && mesh.can_move(from, centroid(a, b, c)))
        mesh.move(from, centroid(a, b, c));
}

} // namespace

TEST_CASE("orientation is right within a few ulps of a line") {
    int wrong = 0;
    for (int i = 0; i < 64; ++i)
        for (int j = 0; j < 64; ++j)
            wrong += orientation({0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53}, {12, 12}, {24, 24}) !=
                     (j > i) - (j < i);
    CHECK(wrong == 0);
}

TEST_CASE("the circle test is right within an ulp of a circle") {
    // The corners of any rectangle lie on one circle, however their differences round.
    const double left = 0.1;
    const double right = 1e6 / 3;
    const double bottom = -7e-5;
    const double top = 0.7;
    const auto side = [&](double x) {
        return in_circle({left, bottom}, {right, bottom}, {right, top}, {x, top});
    };
    CHECK(side(left) == 0);
    CHECK(side(std::nextafter(left, 1.0)) == 1);
    CHECK(side(std::nextafter(left, 0.0)) == -1);
}

TEST_CASE("inserted points leave every circumcircle empty") {
    const Triangulation mesh = scattered_square(200);
    CHECK(test::count_faults(mesh) == 0);
    CHECK(count_occupied_circles(mesh) == 0);
    CHECK(mesh.to_mesh().cells.size() == 2 * 204 - 4 - 2);
}

TEST_CASE("a lattice of repeated, collinear and cocircular points is triangulated") {
    Triangulation mesh(Box{{0, 0}, {9, 9}});
    std::vector<Vec2> points(200);
    for (int i = 0; i < 200; ++i)
        points[i] = {1.0 * (i % 10), std::floor(i % 100 / 10.0)};
    const std::vector<Index> vertices = insert_points(mesh, points);
    CHECK(vertices[37] == vertices[137]);
    CHECK(test::count_faults(mesh) == 0);
    CHECK(mesh.to_mesh().cells.size() == 162);
}

TEST_CASE("a segment becomes an edge unless something is in its way") {
    Triangulation mesh = scattered_square(300);
    const std::vector<Index> ends = insert_points(
        mesh, std::vector<Vec2>{{0.01, 0.5}, {0.99, 0.5}, {0.5, 0.01}, {0.5, 0.99}, {0.5, 0.25}});
    REQUIRE_FALSE(insert_segment(mesh, ends[0], ends[1], 4));
    CHECK(mesh.edge_tag(mesh.find_edge(ends[1], ends[0])) == 4);
    CHECK(insert_segment(mesh, ends[2], ends[3], 5).value().end == ends[4]);
    CHECK(mesh.edge_tag(insert_segment(mesh, ends[4], ends[3], 5).value().edges.back()) == 4);
    CHECK(test::count_faults(mesh) == 0);
    int not_delaunay = 0;
    for (Index edge = 0; edge < mesh.edge_slots(); ++edge)
        not_delaunay += !is_locally_delaunay(mesh, edge);
    CHECK(not_delaunay == 0);
}

TEST_CASE("random edits keep the triangulation valid, with its area and tags") {
    Triangulation mesh = scattered_square(60);
    mesh.constrain(mesh.find_edge(0, 1), 3);
    Random random(2);
    for (int round = 0; round < 20; ++round) {
        for (int i = 0; i < 200; ++i)
            edit_at_random(mesh, random);
        REQUIRE(test::count_faults(mesh) == 0);
    }
    const Mesh result = Triangulation(mesh.to_mesh()).to_mesh();
    CHECK(test::area_of(result, 7) == Approx(1).epsilon(1e-12));
    CHECK(test::facet_length(result, 3) == Approx(1).epsilon(1e-12));
    CHECK(test::facet_length(result) == Approx(4).epsilon(1e-12));
}

TEST_CASE("a vertex where two parts touch is pinned") {
    const Mesh bow_tie{.points = {{0, 0, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}, {-1, -1, 0}},
                       .cells = {.points = {0, 1, 2, 0, 3, 4}, .tags = {0, 0}}};
    const Triangulation mesh(bow_tie);
    CHECK(mesh.is_pinned(0));
    CHECK_FALSE(mesh.is_pinned(1));
    CHECK(test::count_faults(mesh) == 0);
}

TEST_CASE("inverted and overlapping triangles are refused") {
    Mesh mesh{.points = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
              .cells = {.points = {0, 1, 2, 0, 1, 3}, .tags = {0, 0}}};
    CHECK_THROWS_WITH(Triangulation(mesh), Catch::Contains("overlap"));
    mesh.cells.points = {0, 1, 2, 1, 2, 3};
    CHECK_THROWS_WITH(Triangulation(mesh), Catch::Contains("triangle 1 is inverted"));
}

} // namespace trinest::meshing
