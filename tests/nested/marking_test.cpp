#include "trinest/nested/marking.hpp"

#include "mesh/shapes.hpp"
#include "trinest/core/error.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace trinest;

namespace {

std::string drawn(const std::vector<Mark>& marks) {
    std::string picture;
    for (const Mark mark : marks)
        picture += ".24"[static_cast<int>(mark)];
    return picture;
}

} // namespace

TEST_CASE("a condition marks the cells where it holds at a corner or at the centroid") {
    const Mesh mesh = test::square_mesh(2);
    CHECK(drawn(mark_where(mesh, [](const Point& p, double) { return 0.01 - p[0] - p[1]; })) ==
          "44......");
    const auto near_a_centroid = [](const Point& p, double) {
        return 0.01 - std::hypot(p[0] - 1.0 / 3, p[1] - 1.0 / 6);
    };
    CHECK(drawn(mark_where(mesh, near_a_centroid, Mark::bisect)) == "2.......");
}

TEST_CASE("the maximum strategy marks from a share of the largest indicator") {
    const std::vector<double> indicators = {0, 5.9, 6, 10};
    CHECK(drawn(mark_maximum(indicators, 0.6)) == "..44");
    CHECK(drawn(mark_maximum(indicators, 0)) == "4444");
    CHECK(drawn(mark_maximum(indicators, 1)) == "...4");
}

TEST_CASE("equidistribution marks 4-T and 2-T about the root mean square") {
    const std::vector<double> indicators = {1, 3, 5, 1, 8, 0, 5, 5, 10, 0};
    CHECK(drawn(mark_equidistribution(indicators, 0.99)) == ".24.4.444.");
    CHECK(drawn(mark_equidistribution(indicators, 1.7)) == ".22.2.224.");
    CHECK(drawn(mark_equidistribution(std::vector(3, 0.1))) == "444");
    CHECK(drawn(mark_equidistribution(std::vector{1e300, 1e200})) == "4.");
}

TEST_CASE("the node budget marks less as it fills, within its clamps") {
    const std::vector<double> indicators = {0.5, 2, 6, 9.5, 10};
    const NodeBudget budget{.wanted_nodes = 1000};
    CHECK(drawn(mark_for_budget(indicators, 1, budget)) == ".4444");
    CHECK(drawn(mark_for_budget(indicators, 500, budget)) == "..444");
    CHECK(drawn(mark_for_budget(indicators, 5000, budget)) == "...44");
}

TEST_CASE("bad indicators and parameters are refused") {
    const std::vector<double> good = {1, 2};
    CHECK_THROWS_AS(mark_maximum(std::vector<double>{1, NAN}, 0.5), InputError);
    CHECK_THROWS_AS(mark_equidistribution(std::vector<double>{1, -1}), InputError);
    CHECK_THROWS_AS(mark_maximum(good, 1.1), InputError);
    CHECK_THROWS_AS(mark_equidistribution(good, -1), InputError);
    CHECK_THROWS_AS(mark_for_budget(good, 5, {}), InputError);
    CHECK_THROWS_AS(mark_for_budget(good, 5, {10, 0.8, 0.2}), InputError);
}
