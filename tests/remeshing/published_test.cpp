// Against the figures of the thesis, and those of BAMG as `trinest-bench remesh` measures them.

#include "remeshing/cases.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

namespace {

InterpolationError error_slopes(const Mesh& coarse, const Mesh& fine) {
    const InterpolationError first = interpolation_error(coarse, test::f1, 2);
    const InterpolationError last = interpolation_error(fine, test::f1, 1);
    const double run = std::log(test::cell_count(fine) / test::cell_count(coarse));
    return {std::log(last.l2 / first.l2) / run, std::log(last.h1 / first.h1) / run};
}

} // namespace

TEST_CASE("phase I comes close to the published rows of f0", "[slow]") {
    const auto [scale, cells, l2, h1, length] =
        GENERATE(std::array{0.5, 338.0, 0.0562, 1.8853, 0.9808},
                 std::array{0.3, 938.0, 0.0205, 1.0482, 0.9384});
    const Mesh mesh =
        test::adapted_square(test::f0, {.scale = scale, .method = RemeshMethod::thesis});
    const InterpolationError error = interpolation_error(mesh, test::f0, 2);
    CHECK(test::cell_count(mesh) == Approx(cells).epsilon(0.1));
    CHECK(error.l2 == Approx(l2).epsilon(0.25));
    CHECK(error.h1 == Approx(h1).epsilon(0.25));
    CHECK(measure_fit(mesh, hessian_metric(mesh, test::f0), scale).mean_length ==
          Approx(length).epsilon(0.1));
}

TEST_CASE("phase I leaves no slivers where a thin layer meets a long boundary edge", "[slow]") {
    const Mesh mesh =
        test::adapted_square(test::f5, {.scale = 0.4, .method = RemeshMethod::thesis});
    CHECK(measure_fit(mesh, hessian_metric(mesh, test::f5)).mean_deformity < 3);
}

TEST_CASE("the errors fall at the published rates", "[slow]") {
    const Mesh coarse = test::adapted_square(test::f1, {.scale = 0.3});
    const InterpolationError remeshed =
        error_slopes(coarse, test::adapted_square(test::f1, {.scale = 0.07}));
    CHECK(remeshed.l2 == Approx(-1.0308).margin(0.1));
    CHECK(remeshed.h1 == Approx(-0.5778).margin(0.1));
    const InterpolationError bisected =
        error_slopes(coarse, bisect_uniformly(coarse, hessian_metric(coarse, test::f1), 4));
    CHECK(bisected.l2 == Approx(-0.9683).margin(0.1));
    CHECK(bisected.h1 == Approx(-0.4514).margin(0.1));
}

TEST_CASE("the error times the triangle count is no more than BAMG's", "[slow]") {
    struct Row {
        ScalarFunction function;
        double scale;
        double bamg;
    };
    for (const Row& row :
         {Row{test::f0, 0.3, 12.6}, Row{test::f0, 0.1, 16.0}, Row{test::f1, 0.3, 39.7},
          Row{test::f4, 0.5, 335}, Row{test::f5, 0.18, 14.6}}) {
        const Mesh mesh =
            test::adapted_square(row.function, {.scale = row.scale, .norm = balanced_norm});
        CHECK(interpolation_error(mesh, row.function, 2).l2 * test::cell_count(mesh) <= row.bamg);
    }
}
