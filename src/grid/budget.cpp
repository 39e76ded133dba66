// Derefinement to a number of points. A larger ε keeps a subset of the nodes, so bisection finds
// the least one that fits, and each trial tests only the nodes on which the bracket disagrees.

#include "grid/derefine.hpp"
#include "grid/node_values.hpp"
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

/// A first guess, on the tight side because tight trials are cheap: about 1% of the range.
int first_epsilon_number(const Image& image) {
    const auto [low, high] = value_range(image, image.channels());
    const double decades = std::log10((high - low) / 100) - 2 - least_exponent;
    return decades > 0 ? static_cast<int>(decades) * mantissas_per_decade + 200 : 0;
}

/// Bisects, but stays near the end that is known while the other is still at its extreme.
int next_epsilon_number(int too_tight, int enough) {
    const int middle = (too_tight + enough) / 2;
    if (too_tight < 0)
        return 0;
    if (too_tight == 0)
        return std::max(middle, enough - mantissas_per_decade);
    return std::min(middle, too_tight + mantissas_per_decade / 2);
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
    NodeSet coarse = derefine_image(image, {HUGE_VAL, rule}, constraints).nodes;
    if (const std::size_t least = grid::valid_point_count(image, coarse); least > max_points)
        throw InputError(fmt::format("{} nodes are too few: the coarsest mesh of this image has {}",
                                     max_points, least));

    std::optional<NodeSet> fine;
    int too_tight = -1;
    int enough = grid::largest_epsilon_number;
    for (int number = grid::first_epsilon_number(image); enough - too_tight > 1;
         number = grid::next_epsilon_number(too_tight, enough)) {
        NodeSet trial = coarse;
        grid::keep_needed_nodes(trial, image, {grid::numbered_epsilon(number), rule},
                                fine ? &*fine : nullptr);
        if (grid::valid_point_count(image, trial) <= max_points) {
            enough = number;
            coarse = std::move(trial);
        } else {
            too_tight = number;
            fine = std::move(trial);
        }
    }
    if (fine)
        coarse = grid::fill_budget(image, std::move(coarse), *fine, max_points);
    return {std::move(coarse), {grid::numbered_epsilon(enough), rule}};
}

} // namespace trinest
