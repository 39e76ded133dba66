#include "checks.hpp"
#include "meshing/delaunay.hpp"
#include "meshing/plane/improve.hpp"
#include "meshing/plane/path.hpp"
#include "meshing/random.hpp"
#include "trinest/core/error.hpp"
#include "trinest/mesh/quality.hpp"
#include "trinest/mesh/validity.hpp"

#include <catch2/catch.hpp>

namespace trinest::meshing {
namespace {

using Ring = std::vector<PlanePoint>;
constexpr double pi = std::numbers::pi;

const Ring unit_square{{0, 0}, {1, 0}, {1, 1}, {0, 1}};

Curve closed_curve(Ring ring, Tag tag = 1) {
    ring.push_back(ring.front());
    return {.shape = Polyline{ring}, .tag = tag, .label = "the polygon"};
}

Curve circle_curve(double x, double y, double radius, Tag tag = 2) {
    return {
        .shape = Arc{{x + radius, y}, {x + radius, y}, {x, y}}, .tag = tag, .label = "the circle"};
}

Domain square_with_hole(double x, double y, double radius, double size) {
    return {.curves = {closed_curve(unit_square), circle_curve(x, y, radius)},
            .regions = {{.outline = {0}, .holes = {{1}}, .label = "the plate"}},
            .size = size};
}

Ring regular_ring(int count) {
    Ring ring;
    for (int i = 0; i < count; ++i)
        ring.push_back({std::cos(2 * pi * i / count), std::sin(2 * pi * i / count)});
    return ring;
}

/// Checks the mesh of a polygon against the shoelace formula, its perimeter and Euler's formula.
void check_fills(const Mesh& mesh, const Ring& ring) {
    CHECK(find_defects(mesh).empty());
    double area = 0;
    double perimeter = 0;
    for (std::size_t i = 0; i < ring.size(); ++i) {
        const Vec2 a = to_vec2(ring[i]) - to_vec2(ring[0]);
        const Vec2 b = to_vec2(ring[(i + 1) % ring.size()]) - to_vec2(ring[0]);
        area += cross(a, b) / 2;
        perimeter += distance(a, b);
        CHECK(std::count(mesh.points.begin(), mesh.points.end(),
                         Point{ring[i][0], ring[i][1], 0}) == 1);
    }
    CHECK(test::area_of(mesh) == Approx(area).epsilon(1e-12));
    CHECK(test::facet_length(mesh) == Approx(perimeter).epsilon(1e-12));
    CHECK(mesh.cells.size() == 2 * mesh.points.size() - mesh.facets.size() - 2);
}

void check_promises(const Mesh& mesh) {
    const QualitySummary quality = summarise_quality(mesh);
    CHECK(quality.smallest_angle >= 28);
    CHECK(quality.mean >= 0.97);
}

/// The farthest that a node of the facets with a tag is from a circle.
double off_circle(const Mesh& mesh, Tag tag, Vec2 centre, double radius) {
    double worst = 0;
    for (std::size_t i = 0; i < mesh.facets.size(); ++i)
        if (mesh.facets.tags[i] == tag)
            worst = std::max(
                worst,
                std::abs(distance(test::plane_point(mesh, mesh.facets[i][0]), centre) - radius));
    return worst;
}

} // namespace

TEST_CASE("awkward polygons are filled exactly, with the promised quality") {
    const Ring ring = GENERATE(
        Ring(unit_square), regular_ring(64),
        Ring{{0, 0}, {1, 0}, {1, 1}, {0.5001, 1}, {0.5001, 0.2}, {0.5, 0.2}, {0.5, 1}, {0, 1}},
        Ring{{0, 0}, {1, 0}, {1, 0.01}, {0, 0.01}},
        Ring{{0, 0}, {0.5, 0}, {0.5 + 1e-9, 0}, {1, 0}, {1, 1 - 1e-6}, {1 - 1e-6, 1}, {0, 1}},
        Ring{{5e6, 4e6},
             {5e6 + 2, 4e6},
             {5e6 + 2, 4e6 + 1},
             {5e6 + 1, 4e6 + 1},
             {5e6 + 1, 4e6 + 2},
             {5e6, 4e6 + 2}});
    const Triangulator triangulator = GENERATE(Triangulator::delaunay, Triangulator::front);
    const Mesh mesh =
        generate_mesh({.curves = {closed_curve(ring)}, .size = 0.1}, {.triangulator = triangulator})
            .mesh;
    check_fills(mesh, ring);
    check_promises(mesh);
}

TEST_CASE("random stars have thin triangles only at their sharp corners") {
    Random random(GENERATE(range(1, 9)));
    Ring ring = regular_ring(30);
    for (PlanePoint& p : ring) {
        const double radius = 0.1 + random.uniform();
        p = {radius * p[0], radius * p[1]};
    }
    const Mesh mesh = generate_mesh({.curves = {closed_curve(ring)}, .size = 0.1}).mesh;
    check_fills(mesh, ring);
    int sharp = 0;
    for (std::size_t i = 0; i < ring.size(); ++i) {
        const Vec2 p = to_vec2(ring[(i + 1) % ring.size()]);
        const double angle = turn(to_vec2(ring[(i + 2) % ring.size()]) - p, to_vec2(ring[i]) - p);
        sharp += angle > 0 && angle < 28 * degree;
    }
    int thin = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const auto [a, b, c] = test::cell_points(mesh, cell);
        thin += smallest_sine(a, b, c) < std::sin(28 * degree);
    }
    CHECK(thin == sharp);
    CHECK(summarise_quality(mesh).mean >= 0.97);
}

TEST_CASE("every cloud, triangulator and smoother fills a polygon") {
    // The rows pass through vertices and along level edges.
    const Ring ring{{0, 0}, {1, 0}, {1, 0.4}, {0.6, 0.4}, {0.5, 0.6}, {0.8, 1}, {0.4, 0.8}, {0, 1}};
    const GenerateOptions options{
        .cloud = GENERATE(Cloud::layers, Cloud::rows),
        .triangulator = GENERATE(Triangulator::delaunay, Triangulator::front),
        .smoother = GENERATE(Smoother::laplacian, Smoother::genetic_angles),
        .polish = GENERATE(false, true)};
    const Domain domain{.curves = {closed_curve(ring)}, .size = 0.1};
    const Mesh mesh = generate_mesh(domain, options).mesh;
    check_fills(mesh, ring);
    CHECK(summarise_quality(mesh).mean > 0.85);
    CHECK(mesh.points == generate_mesh(domain, options).mesh.points);
    const Triangulation triangulation(mesh);
    int not_delaunay = 0;
    for (Index edge = 0; edge < triangulation.edge_slots(); ++edge)
        not_delaunay += !is_locally_delaunay(triangulation, edge);
    CHECK((options.triangulator == Triangulator::front || not_delaunay == 0));
}

TEST_CASE("the rows of a square are a lattice") {
    const GenerateOptions bare{
        .cloud = Cloud::rows, .regularise = false, .sweeps = 0, .polish = false};
    const Mesh mesh =
        generate_mesh({.curves = {closed_curve(unit_square)}, .size = 0.125}, bare).mesh;
    CHECK(mesh.points.size() == 81);
    CHECK(summarise_quality(mesh).smallest_angle == Approx(45));
}

TEST_CASE("each smoother takes a vertex to the centre of a regular hexagon") {
    Mesh hexagon{.points = {{0.3, -0.2, 0}}};
    for (const PlanePoint& p : regular_ring(6))
        hexagon.points.push_back({p[0], p[1], 0});
    for (Index i = 1; i <= 6; ++i)
        hexagon.cells.add(std::array<Index, 3>{0, i, i % 6 + 1});
    Triangulation mesh(hexagon);
    const Smoother smoother =
        GENERATE(Smoother::laplacian, Smoother::genetic_angles, Smoother::genetic_lengths);
    if (smoother == Smoother::laplacian)
        smooth_laplacian(mesh, 1);
    else
        smooth_genetic(mesh, smoother, 4, 1);
    CHECK(norm(mesh.point(0)) < 0.01);
}

TEST_CASE("regions share an interface of their mean size, even where they meet in a T") {
    const Domain domain{.curves = {closed_curve(unit_square, 1),
                                   closed_curve({{1, 0.2}, {2, 0.2}, {2, 0.8}, {1, 0.8}}, 2)},
                        .regions = {{.tag = 5, .size = 0.04, .outline = {0}},
                                    {.tag = 6, .size = 0.06, .outline = {1}}}};
    const Mesh mesh = generate_mesh(domain).mesh;
    CHECK(find_defects(mesh).empty());
    check_promises(mesh);
    CHECK(test::area_of(mesh, 5) == Approx(1).epsilon(1e-12));
    CHECK(test::area_of(mesh, 6) == Approx(0.6).epsilon(1e-12));
    CHECK(test::facet_length(mesh) == Approx(6.6).epsilon(1e-12));
    CHECK(std::count_if(mesh.points.begin(), mesh.points.end(), [](const Point& p) {
              return p[0] == 1 && p[1] >= 0.2 && p[1] <= 0.8;
          }) == 13);
    CHECK(std::count(mesh.cells.tags.begin(), mesh.cells.tags.end(), 5) ==
          Approx(1 / (0.433 * 0.04 * 0.04)).epsilon(0.15));
}

TEST_CASE("a hole may be tiny or almost touch the outline") {
    for (const Domain& domain :
         {square_with_hole(0.5, 0.3, 1e-4, 0.1), square_with_hole(0.5, 0.3001, 0.3, 0.1)}) {
        const Mesh mesh = generate_mesh(domain).mesh;
        CHECK(mesh.cells.size() == 2 * mesh.points.size() - mesh.facets.size());
        check_promises(mesh);
    }
}

TEST_CASE("a strip too thin to refine is still filled exactly, with a notice") {
    const Ring hair{{0, 0}, {1, 0}, {1, 1e-9}, {0, 1e-9}};
    const GeneratedMesh generated = generate_mesh({.curves = {closed_curve(hair)}, .size = 0.1});
    CHECK(test::area_of(generated.mesh) == Approx(1e-9).epsilon(1e-12));
    CHECK_THAT(generated.notices.at(0), Catch::Contains("angles under 28"));
}

TEST_CASE("lines and points inside become edges and nodes, and those outside get a notice") {
    const GeneratedMesh generated =
        generate_mesh({.curves = {closed_curve(unit_square),
                                  {.shape = Polyline{{{0.2, 0.5}, {0.7, 0.5}}}, .tag = 4}},
                       .points = {{0.3, 0.3}, {0.3001, 0.3}, {3, 3}},
                       .size = 0.1});
    const std::vector<Point>& points = generated.mesh.points;
    check_promises(generated.mesh);
    CHECK(test::facet_length(generated.mesh, 4) == Approx(0.5));
    CHECK(std::count(points.begin(), points.end(), Point{0.3001, 0.3, 0}) == 1);
    CHECK_THAT(generated.notices.back(), Catch::Contains("left out, as (3, 3)"));
}

TEST_CASE("faults of a domain are named with their place") {
    using Catch::Contains;
    CHECK_THROWS_WITH(generate_mesh({.curves = {closed_curve({{0, 0}, {2, 2}, {2, 0}, {0, 2}})}}),
                      Contains("crosses or touches itself at (1, 1)"));
    CHECK_THROWS_WITH(generate_mesh(square_with_hole(0.5, 0.24, 0.25, 0.1)),
                      Contains("crosses") && (Contains("(0.57, 0)") || Contains("(0.43, 0)")));
    CHECK_THROWS_WITH(generate_mesh(square_with_hole(3, 0.5, 0.2, 0.1)),
                      Contains("a hole of the plate lies outside it, at ("));
    Domain open{.curves = {{.shape = Polyline{unit_square}}}};
    CHECK_THROWS_WITH(generate_mesh(open), Contains("open at (0, "));
    open.regions = {{.outline = {0}}};
    CHECK_THROWS_WITH(generate_mesh(open), Contains("open at (0, 0) and (0, 1)"));
    CHECK_THROWS_WITH(
        generate_mesh({.curves = {closed_curve(unit_square)}, .hole_seeds = {{9, 9}}}),
        Contains("the hole at (9, 9) lies outside"));
    Domain nested = square_with_hole(0.5, 0.5, 0.2, 0.1);
    nested.regions = {{.outline = {0}}, {.outline = {1}}};
    CHECK_THROWS_WITH(generate_mesh(nested), Contains("overlap at"));
    CHECK_THROWS_WITH(generate_mesh(square_with_hole(0.5, 0.5, 0.2, 1e-6)), Contains("too small"));
}

TEST_CASE("a spline with given end slopes or curvatures reproduces a cubic") {
    using Kind = SplineEnd::Kind;
    const auto y = [](double x) { return x * x * x - 2 * x * x + 1; };
    Spline spline{
        .start = GENERATE(SplineEnd{Kind::slope, 7}, SplineEnd{Kind::second_derivative, -10}),
        .end = GENERATE(SplineEnd{Kind::slope, 4}, SplineEnd{Kind::second_derivative, 8})};
    for (const double x : {-1.0, -0.3, 0.1, 1.2, 2.0})
        spline.knots.push_back({x, y(x)});
    for (const Cubic& cubic : fit_spline(spline))
        CHECK(cubic.at(0.3).y == Approx(y(cubic.at(0.3).x)).margin(1e-12));
}

TEST_CASE("vertical tangents bring a spline of eight knots close to a circle") {
    const auto radial_error = [](const Spline& spline) {
        double worst = 0;
        for (const Cubic& cubic : fit_spline(spline))
            for (int i = 0; i < 2000; ++i)
                worst = std::max(worst, std::abs(norm(cubic.at(i / 2000.0)) - 1));
        return worst;
    };
    Ring knots = regular_ring(8);
    CHECK(radial_error({Ring(knots.begin(), knots.begin() + 5)}) == Approx(0.078486).margin(1e-6));
    knots.push_back(knots.front());
    CHECK(radial_error({knots}) == Approx(0.006145).margin(1e-6));
    CHECK_THROWS_WITH(fit_spline({{{0, 0}, {1, 0}, {2, 1}}, {SplineEnd::Kind::vertical}}),
                      Catch::Contains("vertical tangent at (0, 0)"));
}

TEST_CASE("nodes lie at equal arc lengths on a parabola") {
    const SplineEnd bend{SplineEnd::Kind::second_derivative, 2};
    const Domain domain{
        .curves = {{.shape = Spline{{{-1, 1}, {0.2, 0.04}, {1, 1}}, bend, bend}, .tag = 2},
                   {.shape = Polyline{{{1, 1}, {-1, 1}}}, .tag = 1}},
        .size = 0.1};
    const Mesh mesh = generate_mesh(domain).mesh;
    const auto arc = [](double x) { return x * std::hypot(1, 2 * x) / 2 + std::asinh(2 * x) / 4; };
    REQUIRE(std::count(mesh.facets.tags.begin(), mesh.facets.tags.end(), 2) == 30);
    for (std::size_t i = 0; i < mesh.facets.size(); ++i)
        if (mesh.facets.tags[i] == 2)
            CHECK(arc(mesh.points[mesh.facets[i][1]][0]) - arc(mesh.points[mesh.facets[i][0]][0]) ==
                  Approx(2 * arc(1) / 30).epsilon(1e-9));
}

TEST_CASE("refinement follows arcs and splines, and leaves lines of the same tag straight") {
    const SplineEnd bend{SplineEnd::Kind::second_derivative, 2};
    const Domain domain{.curves = {{.shape = Spline{{{-1, 1}, {1, 1}}, bend, bend}, .tag = 1},
                                   {.shape = Polyline{{{1, 1}, {-1, 1}}}, .tag = 1},
                                   circle_curve(0, 0.5, 0.2)},
                        .regions = {{.outline = {0, 1, 2}}},
                        .size = 0.1};
    const Mesh mesh = generate_mesh(domain).mesh;
    Hierarchy hierarchy(mesh);
    follow_curves(hierarchy, mesh.attachments);
    hierarchy.refine_uniformly(3);
    CHECK(off_circle(hierarchy.mesh(), 2, {0, 0.5}, 0.2) < 1e-14);
    const double exact = 4.0 / 3 - pi * 0.04;
    CHECK(test::area_of(hierarchy.mesh()) - exact ==
          Approx((test::area_of(mesh) - exact) / 64).epsilon(0.05));

    std::vector<Field> damaged = mesh.attachments;
    damaged.at(0).values.pop_back();
    CHECK_THROWS_AS(follow_curves(hierarchy, damaged), InputError);
}

TEST_CASE("editing the cloud refines and coarsens by the indicator") {
    const Mesh mesh = generate_mesh(square_with_hole(0.5, 0.5, 0.2, 0.05)).mesh;
    const auto edited = [&](double left, double right) {
        std::vector<double> indicator;
        for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
            indicator.push_back(test::cell_points(mesh, cell)[0].x < 0.5 ? left : right);
        return edit_cloud(mesh, indicator);
    };
    const auto share_right = [&](const Mesh& result) {
        const auto is_right = [](const Point& p) { return p[0] > 0.6; };
        return static_cast<double>(
                   std::count_if(result.points.begin(), result.points.end(), is_right)) /
               static_cast<double>(std::count_if(mesh.points.begin(), mesh.points.end(), is_right));
    };
    CHECK(edited(1, 1).cells.size() == 16 * mesh.cells.size());
    CHECK(share_right(edited(1, 0.6)) == Approx(4).epsilon(0.1));
    CHECK(share_right(edited(1, 0.4)) == Approx(3).epsilon(0.12));
    CHECK(share_right(edited(1, 0.1)) == Approx(1).epsilon(0.02));
    const Mesh coarse = edited(1, 0);
    CHECK(share_right(coarse) < 0.3);
    CHECK(find_defects(coarse).empty());
    CHECK(test::facet_length(coarse, 1) == Approx(4));
    CHECK(off_circle(coarse, 2, {0.5, 0.5}, 0.2) < 1e-14);
}

} // namespace trinest::meshing
