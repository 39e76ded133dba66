#include "meshing/genetic.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"

#include <catch2/catch.hpp>

#include <cmath>

namespace trinest::meshing {
namespace {

/// Least at (0.3, −1.2), among many local minima.
double rippled_bowl(std::span<const double> p) {
    const double x = p[0] - 0.3;
    const double y = p[1] + 1.2;
    return x * x + y * y + 0.3 * (2 - std::cos(9 * x) - std::cos(9 * y));
}

const std::vector<GeneRange> bowl_ranges{{-3, 3}, {-3, 3}};

} // namespace

TEST_CASE("every mix of genetic operators finds the global minimum") {
    const GeneticSettings settings{
        .selection =
            GENERATE(Selection::roulette, Selection::stochastic_universal, Selection::tournament),
        .crossover = GENERATE(Crossover::one_point, Crossover::uniform),
        .mutation = GENERATE(Mutation::bit_flip, Mutation::gaussian, Mutation::redraw),
        .replacement = GENERATE(Replacement::generational, Replacement::steady_state),
        .parallel = false};
    const GeneticResult result = minimise(rippled_bowl, bowl_ranges, settings);
    CHECK(result.parameters[0] == Approx(0.3).margin(0.1));
    CHECK(result.parameters[1] == Approx(-1.2).margin(0.1));
}

TEST_CASE("the genetic search depends on its seed and not on the threads") {
    const auto search = [](std::uint64_t seed, int threads) {
        const ThreadLimit limit(threads);
        return minimise(rippled_bowl, bowl_ranges, {.generations = 5, .seed = seed}).parameters;
    };
    CHECK(search(1, 1) == search(1, 4));
    CHECK(search(1, 1) != search(2, 1));
}

TEST_CASE("the genetic search keeps a start that it cannot beat, and stops when stagnant") {
    const std::vector<double> start{0.3, -1.2};
    const GeneticResult result = minimise(rippled_bowl, bowl_ranges, {.stagnation = 7}, start);
    CHECK(result.parameters == start);
    CHECK(result.generations == 7);
}

TEST_CASE("genes may be fixed or logarithmic, and NaN rules a point out") {
    const auto objective = [](std::span<const double> p) {
        return p[0] > 1 ? NAN : std::abs(std::log(p[0] / 0.004)) + p[1];
    };
    const std::vector<GeneRange> ranges{{1e-3, 10, true}, {2, 2}};
    const GeneticResult result = minimise(objective, ranges, {.population = 30});
    CHECK(result.parameters[0] == Approx(0.004).epsilon(0.005));
    CHECK(result.parameters[1] == 2);
    CHECK(minimise(objective, std::vector<GeneRange>{{1, 1}, {2, 2}}, {}).evaluations == 1);
    CHECK_THROWS_AS(minimise(objective, std::vector<GeneRange>{{1, 0}}, {}), InputError);
}

} // namespace trinest::meshing
