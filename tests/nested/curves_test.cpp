#include "nested/checks.hpp"
#include "trinest/core/error.hpp"

#include <numbers>

using namespace trinest;

namespace {

Projection circle_of_radius(double radius) {
    return implicit_curve(
        [radius](const Point& p, double) { return p[0] * p[0] + p[1] * p[1] - radius * radius; });
}

/// Two hexagons, with facet tags 1 at radius 1 and 2 at radius 2. The ring between has cell tag 0,
/// and the inside tag 1.
Mesh hexagons() {
    Mesh mesh;
    for (Index i = 0; i < 12; ++i) {
        const double radius = 1 + i % 2;
        const double angle = i * std::numbers::pi / 6;
        mesh.points.push_back({radius * std::cos(angle), radius * std::sin(angle), 0});
        const Index next = (i + 1) % 12;
        const Index after = (i + 2) % 12;
        mesh.facets.add(std::array{i, after}, static_cast<Tag>(1 + i % 2));
        mesh.cells.add(std::array{i, next, after});
        if (i % 2 == 0)
            mesh.cells.add(std::array<Index, 3>{12, i, after}, 1);
    }
    mesh.points.push_back({0, 0, 0});
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        if (signed_measure(mesh.points, mesh.cells[cell]) < 0)
            std::swap(mesh.cells.points[3 * cell], mesh.cells.points[3 * cell + 1]);
    return mesh;
}

} // namespace

TEST_CASE("nodes follow an outer curve and an interface") {
    Hierarchy hierarchy(hexagons());
    hierarchy.set_curve(1, circle_of_radius(1));
    hierarchy.set_curve(2, circle_of_radius(2));
    CHECK(hierarchy.refine_uniformly(3).off_curve == 0);
    // The polygon of 48 sides.
    const Mesh uniform = hierarchy.mesh();
    CHECK(total_measure(uniform.points, uniform.cells) ==
          Approx(4 * 24 * std::sin(std::numbers::pi / 24)).epsilon(1e-12));

    std::mt19937 random(1);
    for (int round = 0; round < 60; ++round) {
        test::refine_at_random(hierarchy, random);
        if (round % 20 == 10)
            test::derefine_to(hierarchy, test::bump_at({1, 0, 0}), {0.01});
    }
    const Mesh mesh = Hierarchy::restore(hierarchy.save()).mesh();
    CHECK(test::same_mesh(mesh, hierarchy.mesh()));
    CHECK(find_defects(mesh).empty());
    for (std::size_t facet = 0; facet < mesh.facets.size(); ++facet) {
        const Point& point = mesh.points[mesh.facets[facet][0]];
        CHECK(std::hypot(point[0], point[1]) == Approx(mesh.facets.tags[facet]).epsilon(1e-14));
    }
}

TEST_CASE("tag zero is the boundary that no facet lists") {
    Mesh mesh = hexagons();
    mesh.facets = {.corners = 2};
    Hierarchy hierarchy(mesh);
    hierarchy.set_curve(0, circle_of_radius(2));
    hierarchy.refine_uniformly();
    mesh = hierarchy.mesh();
    CHECK(total_measure(mesh.points, mesh.cells) == Approx(12));
}

TEST_CASE("a node stays on its chord rather than invert a cell") {
    Mesh mesh = test::mesh_of({{-1, 0, 0}, {1, 0, 0}, {0, 0.3, 0}}, 3, {0, 1, 2});
    mesh.facets.add(std::array<Index, 2>{0, 1}, 1);
    Hierarchy hierarchy(mesh);
    hierarchy.set_curve(
        1, implicit_curve([](const Point& p, double) { return p[1] - (1 - p[0] * p[0]) / 2; }));
    CHECK(hierarchy.refine_uniformly().off_curve == 1);
    test::Invariants(mesh).require_kept_by(hierarchy.mesh());
}

TEST_CASE("a curve that is not there is refused, and leaves a sound mesh") {
    Hierarchy hierarchy(hexagons());
    CHECK_THROWS_WITH(hierarchy.set_curve(3, circle_of_radius(1)), "no facet has the tag 3");
    CHECK_THROWS_AS(Hierarchy(test::cube_mesh(1)).set_curve(1, circle_of_radius(1)), InputError);
    hierarchy.set_curve(1, circle_of_radius(50));
    CHECK_THROWS_WITH(hierarchy.refine_uniformly(), Catch::Contains("does not pass near"));
    test::Invariants(hexagons()).require_kept_by(hierarchy.mesh());
}
