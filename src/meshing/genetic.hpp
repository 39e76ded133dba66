#pragma once

#include "trinest/core/progress.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace trinest::meshing {

/// The values that one parameter may take. Equal ends fix it.
struct GeneRange {
    double low = 0;
    double high = 1;
    /// Search evenly in the logarithm, for a positive parameter that spans decades.
    bool logarithmic = false;
};

/// Parents are drawn by rank, so that the scale of the objective does not matter.
enum class Selection { roulette, stochastic_universal, tournament };

enum class Crossover {
    /// Writes the genes in binary, end to end, and swaps the bits before a random cut.
    one_point,
    /// Swaps each gene with probability one half.
    uniform,
};

enum class Mutation {
    /// Flips one bit of a gene.
    bit_flip,
    /// Adds a Gaussian step to a gene.
    gaussian,
    /// Draws a gene anew from its range.
    redraw,
};

enum class Replacement {
    /// The children replace everyone but the best.
    generational,
    /// A few children at a time compete with the population, and the worst go.
    steady_state,
};

struct GeneticSettings {
    std::size_t population = 100;
    std::size_t generations = 100;
    std::uint64_t seed = 1;
    Selection selection = Selection::stochastic_universal;
    Crossover crossover = Crossover::uniform;
    Mutation mutation = Mutation::gaussian;
    Replacement replacement = Replacement::generational;
    /// For each pair of parents.
    double crossover_probability = 0.8;
    /// For each child.
    double mutation_probability = 0.6;
    /// The largest deviation of a Gaussian step, as a share of the range. Each step draws its own,
    /// down to a hundredth of this, so that the search both explores and homes in.
    double mutation_scale = 0.3;
    /// The length of a gene for the binary operators, from 2 to 32.
    int bits = 16;
    /// Stop once the best has not improved for so many generations.
    std::size_t stagnation = 20;
    /// Stop once no gene varies over the population by more than this share of its range.
    double homogeneity = 1e-6;
    /// Stop once the objective is this low.
    double goal = -1e300;
    /// Evaluate each generation on several threads. The result is the same.
    bool parallel = true;
};

struct GeneticResult {
    std::vector<double> parameters{};
    double objective = 0;
    std::size_t generations = 0;
    std::size_t evaluations = 0;
};

/// Lower is better. Infinity or NaN rules the parameters out.
using Objective = std::function<double(std::span<const double> parameters)>;

/// Searches the ranges for the least objective. A `start`, if given, joins the first population,
/// and the result is never worse than it. Throws InputError for invalid ranges or settings.
GeneticResult minimise(const Objective& objective, std::span<const GeneRange> ranges,
                       const GeneticSettings& settings, std::span<const double> start = {},
                       const Progress& progress = {});

} // namespace trinest::meshing
