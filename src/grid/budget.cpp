// Derefinement to a number of points. A larger ε keeps a subset of the nodes, so bisection finds
// the least one that fits, and each trial tests only the nodes on which the bracket disagrees.

#include "grid/derefine.hpp"
#include "grid/lattice.hpp"
#include "trinest/core/error.hpp"

#include <fmt/core.h>

#include <cmath>

namespace trinest::grid {
namespace {

/// Tolerances of three significant digits, numbered in order from zero, so that the one which is
/// reported is short and exact. They span all that a float sample can need.
constexpr int mantissas_per_decade = 900;
constexpr int least_exponent = -48;
constexpr int largest_epsilon_number = 96 * mantissas_per_decade;

double numbered_epsilon(int number) {
    if (number == 0)
        return 0;
    const int mantissa = 100 + number % mantissas_per_decade;
    const int exponent = least_exponent + number / mantissas_per_decade;
    const double power = std::pow(10.0, std::abs(exponent));
    return exponent < 0 ? mantissa / power : mantissa * power;
}

/// The nodes of `fine` that `coarse` lacks, coarse levels first.
std::vector<Node> extra_nodes(const NodeSet& fine, const NodeSet& coarse) {
    std::vector<Node> nodes;
    for_each_word(fine, lattice_corner(fine),
                  [&](int level, int j, std::size_t word, std::uint64_t bits) {
                      for_each_bit(bits & ~coarse.plane(level).row(j)[word], word, [&](int i) {
                          nodes.push_back({i << level, j << level});
                      });
                  });
    return nodes;
}

/// Integer samples give many nodes the same error, so the count jumps with ε. This spends what is
/// left of the budget on the tied nodes, coarse ones first. More nodes never break the tolerance,
/// because every node that is still absent passed its test.
NodeSet fill_budget(const Image& image, NodeSet nodes, const NodeSet& too_many,
                    std::size_t max_points) {
    const std::vector<Node> tied = extra_nodes(too_many, nodes);
    std::span<const Node> open = tied;
    while (open.size() > 1) {
        const auto first_half = open.first(open.size() / 2);
        NodeSet trial = nodes;
        for (const Node node : first_half)
            trial.insert(node.x, node.y);
        trial.close();
        if (valid_point_count(image, trial) <= max_points) {
            nodes = std::move(trial);
            open = open.subspan(first_half.size());
        } else {
            open = first_half;
        }
    }
    return nodes;
}

} // namespace
} // namespace trinest::grid

namespace trinest {

DerefinedGrid derefine_image_to_size(const Image& image, std::size_t max_points, Rule rule,
                                     const GridConstraints& constraints) {
    DerefinedGrid fine = derefine_image(image, {0, rule}, constraints);
    if (grid::valid_point_count(image, fine.nodes) <= max_points)
        return fine;

    int too_tight = 0;
    int enough = grid::largest_epsilon_number;
    NodeSet coarse = grid::constrained_nodes(image, constraints);
    grid::keep_needed_nodes(coarse, image, {grid::numbered_epsilon(enough), rule}, &fine.nodes);
    if (const std::size_t least = grid::valid_point_count(image, coarse); least > max_points)
        throw InputError(fmt::format("{} nodes are too few: the coarsest mesh of this image has {}",
                                     max_points, least));

    while (enough - too_tight > 1) {
        const int middle = (too_tight + enough) / 2;
        NodeSet trial = coarse;
        grid::keep_needed_nodes(trial, image, {grid::numbered_epsilon(middle), rule}, &fine.nodes);
        const bool fits = grid::valid_point_count(image, trial) <= max_points;
        (fits ? enough : too_tight) = middle;
        (fits ? coarse : fine.nodes) = std::move(trial);
    }
    return {grid::fill_budget(image, std::move(coarse), fine.nodes, max_points),
            {grid::numbered_epsilon(enough), rule}};
}

} // namespace trinest
