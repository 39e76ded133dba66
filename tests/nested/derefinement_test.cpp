#include "nested/checks.hpp"

using namespace trinest;

namespace {

/// The interpolant at a place, found by trying every cell.
double interpolant_at(Mesh& mesh, const Field& field, const Point& place) {
    mesh.points.back() = place;
    const auto probe = static_cast<Index>(mesh.points.size() - 1);
    for (std::size_t i = 0; i < mesh.cells.size(); ++i) {
        const auto cell = mesh.cells[i];
        const double whole = measure(mesh.points, cell);
        double weights = 0;
        double value = 0;
        for (std::size_t k = 0; k < cell.size() && weights < 1 + 1e-9; ++k) {
            std::array<Index, 4> part{};
            std::ranges::copy(cell, part.begin());
            part[k] = probe;
            const double weight = measure(mesh.points, {part.data(), cell.size()}) / whole;
            weights += weight;
            value += weight * field.values[cell[k]];
        }
        if (weights < 1 + 1e-9)
            return value;
    }
    FAIL("no cell holds the place");
    return 0;
}

/// The largest error at the original nodes, as a share of what the tolerance allows.
double error_after_derefining(Hierarchy hierarchy, const test::PointFunction& function,
                              const Tolerance& tolerance) {
    const std::vector<Point> original(hierarchy.points().begin(), hierarchy.points().end());
    const std::vector<Index> kept = test::derefine_to(hierarchy, function, tolerance);
    REQUIRE(kept.size() < original.size());
    Mesh mesh = hierarchy.mesh();
    const Field field = test::sampled(mesh.points, function);
    mesh.points.emplace_back();
    double worst = 0;
    for (Index node = 0; node < original.size(); ++node) {
        if (std::ranges::binary_search(kept, node))
            continue;
        const double value = function(original[node]);
        const double allowed = tolerance.epsilon * (tolerance.relative ? std::abs(value) : 1);
        worst = std::max(worst,
                         std::abs(value - interpolant_at(mesh, field, original[node])) / allowed);
    }
    return worst;
}

Hierarchy uniform_square(int times) {
    Hierarchy hierarchy(test::square_mesh(2));
    hierarchy.refine_uniformly(times);
    return hierarchy;
}

/// One bisected triangle whose new node is off the mean of its edge, `base`, by `surplus`.
bool midpoint_survives(const std::vector<double>& base, const std::vector<double>& surplus,
                       const DerefineOptions& options) {
    Hierarchy hierarchy(test::mesh_of({{0, 0, 0}, {4, 0, 0}, {2, 1, 0}}, 3, {0, 1, 2}));
    test::refine_leaf(hierarchy, 0, Mark::bisect);
    Field field{"v", base.size()};
    for (int node = 0; node < 4; ++node)
        for (std::size_t c = 0; c < base.size(); ++c)
            field.values.push_back(base[c] + (node == 3 ? surplus[c] : 0));
    return hierarchy.derefine(field, options).size() == 4;
}

} // namespace

TEST_CASE("the test of one node is inclusive, absolute or relative, in either norm") {
    const Rule rule = GENERATE(Rule::bounded, Rule::thesis);
    CHECK_FALSE(midpoint_survives({10}, {-2}, {.tolerance = {2, rule}}));
    CHECK(midpoint_survives({10}, {-2}, {.tolerance = {1.99, rule}}));
    CHECK_FALSE(midpoint_survives({10}, {-2}, {.tolerance = {0.25, rule, true}}));
    CHECK(midpoint_survives({10}, {-2}, {.tolerance = {0.24, rule, true}}));

    CHECK_FALSE(midpoint_survives({1, 2}, {3, 4}, {.tolerance = {4, rule}}));
    CHECK(midpoint_survives({1, 2}, {3, 4}, {.tolerance = {3.9, rule}}));
    CHECK_FALSE(midpoint_survives({1, 2}, {3, 4}, {{5, rule}, VectorNorm::euclidean}));
    CHECK(midpoint_survives({1, 2}, {3, 4}, {{4.9, rule}, VectorNorm::euclidean}));
    CHECK(midpoint_survives({1, 100}, {1, 1}, {.tolerance = {0.1, rule, true}}));
    CHECK_FALSE(midpoint_survives({1, 100}, {1, 1}, {{0.1, rule, true}, VectorNorm::euclidean}));
}

TEST_CASE("a value that is not finite keeps its node") {
    const double value = GENERATE(NAN, INFINITY);
    CHECK(midpoint_survives({0}, {value}, {.tolerance = {1e300}}));
    CHECK(midpoint_survives({0}, {value}, {.tolerance = {0.5, Rule::thesis, true}}));
}

TEST_CASE("the shortest edge overrides the error, and protected levels override both") {
    CHECK(midpoint_survives({0}, {9}, {.tolerance = {1}, .shortest_edge = 2}));
    CHECK_FALSE(midpoint_survives({0}, {9}, {.tolerance = {1}, .shortest_edge = 2.01}));
    CHECK(
        midpoint_survives({0}, {0}, {.tolerance = {1}, .protected_levels = 1, .shortest_edge = 3}));

    Hierarchy hierarchy = uniform_square(4);
    const auto wild = [](const Point& p) {
        return std::sin(1e3 * p[0] * p[0] + 777 * p[1] * p[1]);
    };
    hierarchy.derefine(test::sampled(hierarchy.points(), wild),
                       {.tolerance = {1e-6}, .shortest_edge = 0.1});
    CHECK(test::same_mesh(hierarchy.mesh(), uniform_square(2).mesh()));
    hierarchy.derefine(test::sampled(hierarchy.points(), test::affine),
                       {.tolerance = {1}, .protected_levels = 1});
    CHECK(test::same_mesh(hierarchy.mesh(), uniform_square(1).mesh()));
}

TEST_CASE("the bounded rule holds at every original node, and the thesis's does not", "[slow]") {
    const auto bump = test::bump_at({0.3, 0.6, 0.1});
    const auto lifted = [&](const Point& p) { return 0.3 + bump(p); };
    double worst_by_thesis = 0;
    for (const test::Subject& subject : test::subjects()) {
        Hierarchy hierarchy = test::randomly_refined(subject, 2);
        hierarchy.refine_uniformly(subject.mesh.cells.size() < 10 ? 3 : 1);
        for (const double epsilon : {0.03, 0.06, 0.12}) {
            CAPTURE(subject.name, epsilon);
            CHECK(error_after_derefining(hierarchy, bump, {epsilon}) <= 1 + 1e-6);
            CHECK(error_after_derefining(hierarchy, lifted, {2 * epsilon, Rule::bounded, true}) <=
                  1 + 1e-6);
        }
        worst_by_thesis = std::max(worst_by_thesis,
                                   error_after_derefining(hierarchy, bump, {0.06, Rule::thesis}));
    }
    CHECK(worst_by_thesis > 1.05);
}

TEST_CASE("the bounded rule holds on noise, which leaves transient cells of every type", "[slow]") {
    const Mesh single = test::regular_tetrahedron();
    for (unsigned seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        Hierarchy hierarchy(single);
        hierarchy.refine_uniformly(2);
        std::mt19937 random(seed);
        // Surpluses of level 1 are now and then too large, and those of level 2 never.
        std::map<Point, double> values;
        for (Index node = 0; node < hierarchy.node_count(); ++node) {
            const auto [a, b] = hierarchy.parent_edge(node);
            const double reach = hierarchy.level(node) == 2 ? 0.7 : (random() % 3 == 0 ? 5 : 0.7);
            values[hierarchy.points()[node]] =
                (values[hierarchy.points()[a]] + values[hierarchy.points()[b]]) / 2 +
                reach * (2 * test::random_fraction(random) - 1);
        }
        const auto noise = [&](const Point& p) { return values.at(p); };
        CHECK(error_after_derefining(hierarchy, noise, {1}) <= 1 + 1e-6);
    }
}

TEST_CASE("a larger tolerance keeps a subset, and the bounded rule a superset") {
    const auto bump = test::bump_at({0.3, 0.6, 0.1});
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        Hierarchy fine(subject.mesh, subject.scheme);
        fine.refine_uniformly(2);
        const auto kept = [&](const Tolerance& tolerance) {
            Hierarchy copy = fine;
            return test::derefine_to(copy, bump, tolerance);
        };
        const auto tight = kept({0.02, Rule::thesis});
        CHECK(std::ranges::includes(tight, kept({0.1, Rule::thesis})));
        CHECK(tight.size() > kept({0.1, Rule::thesis}).size());
        CHECK(std::ranges::includes(kept({0.02, Rule::bounded}), tight));
    }
}

TEST_CASE("a tolerance of zero removes exact nodes of triangles, and none of tetrahedra") {
    const auto constant = [](const Point&) { return 7.0; };
    Hierarchy square = uniform_square(2);
    CHECK(test::derefine_to(square, constant, {0}).size() == 9);
    Hierarchy cube(test::cube_mesh(1));
    cube.refine_uniformly();
    CHECK(test::derefine_to(cube, constant, {0}).size() == 27);
}

TEST_CASE("several fields keep what each of them keeps") {
    const Hierarchy fine = uniform_square(4);
    const std::array fields = {test::sampled(fine.points(), test::bump_at({0, 0, 0})),
                               test::sampled(fine.points(), test::bump_at({1, 1, 0}))};
    const DerefineOptions options = {.tolerance = {0.01}};
    std::set<Index> either;
    for (const Field& field : fields)
        for (const Index node : Hierarchy(fine).derefine(field, options))
            either.insert(node);
    CHECK(Hierarchy(fine).derefine(fields, options) == std::vector(either.begin(), either.end()));
}
