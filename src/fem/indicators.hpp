#pragma once

#include "fem/sparse.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// An estimate of the error of `u` in each cell. `rate` is uₜ, or null for a steady problem.
Vector error_indicators(const Problem& problem, Indicator indicator, const Mesh& mesh, const Field& u,
                        const Field* rate, double time);

struct ErrorNorms {
    double l2 = 0;
    /// Of the gradient alone.
    double h1 = 0;
};

ErrorNorms error_norms(const Mesh& mesh, const Field& u, const Coefficients& exact, double time);

} // namespace trinest::fem
