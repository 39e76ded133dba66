#include "meshing/anisotropic/tensor.hpp"
#include "remeshing/cases.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

namespace {

/// Its Hessian has the eigenvalues 4 along (1, 1) and −2 along (1, −1).
double saddle(const Point& p, double) {
    return p[0] * p[0] / 2 + 3 * p[0] * p[1] + p[1] * p[1] / 2;
}

void check_saddle_metric(const Metric& metric) {
    CHECK(metric.xx == Approx(3).epsilon(1e-3));
    CHECK(metric.xy == Approx(1).epsilon(1e-3));
    CHECK(metric.yy == Approx(3).epsilon(1e-3));
}

} // namespace

TEST_CASE("the metric of a function is its Hessian with positive eigenvalues") {
    const double offset = GENERATE(0.0, 1e6);
    const MetricFunction metric = hessian_metric(
        test::centred_square(1), [&](const Point& p, double) { return offset + saddle(p, 0); });
    check_saddle_metric(metric({0.3, -0.7, 0}));
}

TEST_CASE("the Hessian of a quadratic field is recovered exactly, up to the boundary") {
    const Mesh mesh = test::jiggled(test::square_mesh(6), 0.03, 1);
    const MetricFunction metric = hessian_metric(mesh, test::field_of(mesh, saddle));
    for (const Point& place : {Point{0.4, 0.5, 0}, Point{0, 0, 0}, Point{1 + 1e-13, 0.3, 0}})
        check_saddle_metric(metric(place));
}

TEST_CASE("the intersection of two metrics takes the stricter along each common axis") {
    const Metric both = meshing::intersection({2.5, 1.5, 2.5}, {5, -4, 5});
    CHECK(meshing::squared_length(both, {1, 1}) == Approx(2 * 4));
    CHECK(meshing::squared_length(both, {1, -1}) == Approx(2 * 9));
}

TEST_CASE("deformity is one for a triangle that is equilateral under the metric") {
    const Mesh mesh =
        test::mesh_of({{0, 0, 0}, {0.1, 0, 0}, {0.05, std::sqrt(0.75), 0}}, 3, {0, 1, 2});
    const MetricFit fit = measure_fit(mesh, test::constant_metric({400, 0, 4}), 2);
    CHECK(fit.mean_deformity == Approx(1));
    CHECK(fit.mean_length == Approx(1));
    CHECK(fit.length_deviation == Approx(0).margin(1e-12));
    CHECK(fit.largest_angle_histogram[1] == 1);
    CHECK(measure_fit(mesh, test::constant_metric({})).mean_deformity == Approx(10));
}

TEST_CASE("the interpolation errors of x² are those of calculus") {
    const double h = 0.25;
    const InterpolationError error = interpolation_error(
        test::square_mesh(4), [](const Point& p, double) { return p[0] * p[0]; }, GENERATE(1, 3));
    CHECK(error.l2 == Approx(h * h / std::sqrt(30)));
    CHECK(error.h1 == Approx(h / std::sqrt(3)));
}
