#include "nested/checks.hpp"
#include "trinest/core/error.hpp"
#include "trinest/mesh/quality.hpp"

using namespace trinest;

namespace {

Mesh scalene_triangle() {
    return test::mesh_of({{0, 0, 0}, {8, 0, 0}, {2, 4, 0}}, 3, {0, 1, 2});
}

bool has_edge_between(const Mesh& mesh, const Point& a, const Point& b) {
    return std::ranges::any_of(mesh_edges(mesh), [&](const Edge& edge) {
        return std::set{mesh.points[edge[0]], mesh.points[edge[1]]} == std::set{a, b};
    });
}

Index leaf_nearest(const Hierarchy& hierarchy, const Point& place) {
    const Mesh mesh = hierarchy.mesh();
    std::vector<double> distances;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Point centre = centroid(mesh.points, mesh.cells[cell]);
        distances.push_back(std::hypot(centre[0] - place[0], centre[1] - place[1]));
    }
    return static_cast<Index>(std::ranges::min_element(distances) - distances.begin());
}

} // namespace

TEST_CASE("2-T joins the middle of the longest edge to the opposite corner") {
    Hierarchy hierarchy(scalene_triangle());
    test::refine_leaf(hierarchy, 0, Mark::bisect);
    CHECK(hierarchy.leaf_count() == 2);
    CHECK(has_edge_between(hierarchy.mesh(), {4, 0, 0}, {2, 4, 0}));
    CHECK(hierarchy.parent_edge(3) == std::array<Index, 2>{0, 1});
    CHECK(hierarchy.level(3) == 1);
}

TEST_CASE("4-T also joins that midpoint to the other two") {
    Hierarchy hierarchy(scalene_triangle());
    test::refine_leaf(hierarchy, 0);
    CHECK(hierarchy.leaf_count() == 4);
    for (const Point& other : {Point{2, 4, 0}, Point{1, 2, 0}, Point{5, 2, 0}})
        CHECK(has_edge_between(hierarchy.mesh(), {4, 0, 0}, other));
}

TEST_CASE("a neighbour with a short edge split also splits its longest") {
    Mesh mesh = scalene_triangle();
    mesh.points.push_back({-1, 3, 0});
    mesh.cells.add(std::array<Index, 3>{0, 2, 3});
    Hierarchy hierarchy(mesh);
    test::refine_leaf(hierarchy, 1, Mark::bisect);
    CHECK(hierarchy.leaf_count() == 3 + 2);
    CHECK(has_edge_between(hierarchy.mesh(), {4, 0, 0}, {1, 2, 0}));
}

TEST_CASE("an edge within 0.1% of the longest stops the closure, and a shorter one does not") {
    const double excess = GENERATE(0.0009, 0.0011);
    // The second triangle's edges are 1, which is shared, 1 + excess, and under 1.
    const double side = 1 + excess;
    Hierarchy hierarchy(
        test::mesh_of({{0, 0, 0}, {1, 0, 0}, {0.5, -0.2, 0}, {side * 0.8, side * 0.6, 0}}, 3,
                      {0, 2, 1, 0, 1, 3}));
    test::refine_leaf(hierarchy, 0, Mark::bisect);
    CHECK(hierarchy.node_count() == (excess < 0.001 ? 5 : 6));
}

TEST_CASE("uniform refinement of a square gives the full grid") {
    Hierarchy hierarchy(test::square_mesh(2));
    hierarchy.refine_uniformly(3);
    CHECK(test::point_set(hierarchy.points()) == test::point_set(test::square_mesh(16).points));
    CHECK(hierarchy.leaf_count() == 512);
    CHECK(hierarchy.depth() == 3);
}

TEST_CASE("depth follows the size of cells, not the number of refinements") {
    Hierarchy hierarchy(test::square_mesh(2));
    int refinements = 0;
    for (Index leaf = 0; leaf < hierarchy.leaf_count();) {
        if (measure(hierarchy.points(), std::span<const Index>(hierarchy.leaf(leaf).data(), 3)) >
            1.0 / 128) {
            test::refine_leaf(hierarchy, leaf, Mark::bisect);
            ++refinements;
        } else {
            ++leaf;
        }
    }
    CHECK(refinements > 30);
    CHECK(hierarchy.leaf_count() == 128);
    CHECK(hierarchy.depth() == 2);
}

TEST_CASE("refinement stops, and says so, where coordinates run out of digits") {
    const Point place = GENERATE(Point{1, 1, 0}, Point{0, 0, 0});
    Hierarchy hierarchy(test::jiggled(test::square_mesh(2), 0.1, 3));
    int steps = 0;
    while (test::refine_leaf(hierarchy, leaf_nearest(hierarchy, place)).too_small == 0)
        REQUIRE(++steps < 200);
    CHECK(steps >= 35);
    CHECK(find_defects(hierarchy.mesh()).empty());
    CHECK(Hierarchy::restore(hierarchy.save()).leaf_count() == hierarchy.leaf_count());
}

TEST_CASE("a surface triangle goes in four and its neighbours in two, with no further marks") {
    const Mesh surface = test::box_surface(2);
    Hierarchy hierarchy(surface);
    test::refine_leaf(hierarchy, 5);
    CHECK(hierarchy.node_count() == surface.points.size() + 3);
    CHECK(hierarchy.leaf_count() == surface.cells.size() + 3 + 3);
}

TEST_CASE("a closed surface keeps its Euler characteristic and the volume it encloses") {
    const Scheme scheme = GENERATE(Scheme::regular, Scheme::bisection);
    Mesh mesh = test::randomly_refined({"", test::box_surface(2), scheme}, 20).mesh();
    CHECK(mesh.points.size() + mesh.cells.size() - mesh_edges(mesh).size() == 2);
    const auto apex = static_cast<Index>(mesh.points.size());
    mesh.points.push_back({0.3, 0.4, 0.5});
    double volume = 0;
    for (std::size_t i = 0; i < mesh.cells.size(); ++i)
        volume += signed_measure(
            mesh.points, std::array{apex, mesh.cells[i][0], mesh.cells[i][1], mesh.cells[i][2]});
    CHECK(volume == Approx(1));
}

TEST_CASE("a surface that branches is refined in every sheet") {
    Hierarchy hierarchy(test::mesh_of({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}}, 3,
                                      {2, 0, 1, 3, 1, 0, 4, 0, 1}));
    test::refine_leaf(hierarchy, 0);
    CHECK(hierarchy.leaf_count() == 4 + 2 + 2);
}

TEST_CASE("a fan of many triangles is refined and derefined around its hub") {
    constexpr Index spokes = 50'000;
    Mesh fan;
    for (Index i = 0; i < spokes; ++i) {
        const double angle = 2 * std::acos(-1.0) * i / spokes;
        fan.points.push_back({std::cos(angle), std::sin(angle), 0});
        fan.cells.add(std::array{spokes, i, (i + 1) % spokes});
    }
    fan.points.push_back({0, 0, 0});
    Hierarchy hierarchy(fan);
    hierarchy.refine_uniformly();
    CHECK(hierarchy.node_count() == 3 * spokes + 1);
    hierarchy = Hierarchy::restore(hierarchy.save());
    test::derefine_to(hierarchy, test::affine, {1e-9});
    CHECK(test::same_mesh(hierarchy.mesh(), fan));
}

TEST_CASE("bad requests are refused and change nothing") {
    Hierarchy hierarchy(test::square_mesh(2));
    CHECK_THROWS_WITH(hierarchy.refine(std::vector<Mark>(7)), Catch::Contains("7 marks"));
    CHECK_THROWS_AS(test::refine_leaf(hierarchy, 8), InputError);
    CHECK_THROWS_AS(hierarchy.refine_uniformly(-1), InputError);
    CHECK_THROWS_WITH(hierarchy.refine_uniformly(13), Catch::Contains("limit"));
    CHECK_THROWS_WITH(hierarchy.refine_uniformly(2'000'000'000), Catch::Contains("limit"));
    CHECK_THROWS_AS(hierarchy.set_point_field({"u", 1, {1, 2}}), InputError);
    CHECK_THROWS_AS(hierarchy.derefine(Field{"u", 1, {1, 2}}, {}), InputError);
    CHECK_THROWS_AS(test::derefine_to(hierarchy, test::affine, {-1}), InputError);
    CHECK_THROWS_AS(hierarchy.derefine_keeping({true}), InputError);
    CHECK(test::same_mesh(hierarchy.mesh(), test::square_mesh(2)));

    Mesh tangled = test::square_mesh(2);
    tangled.points[4][0] = 2;
    CHECK_THROWS_WITH(Hierarchy(tangled), Catch::Contains("inverted"));
}
