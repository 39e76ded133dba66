#pragma once

#include "fem/sparse.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// Terms of the equation that are known at the nodes. One without values is zero.
struct NodalTerms {
    /// uₜ.
    Field rate{};
    /// A source beside the material's own.
    Field supply{};
};

/// An estimate of the error of `u` in each cell.
Vector error_indicators(const Problem& problem, Indicator indicator, const Mesh& mesh,
                        const Field& u, const NodalTerms& terms, double time);

struct ErrorNorms {
    double l2 = 0;
    /// Of the gradient alone.
    double h1 = 0;
};

ErrorNorms error_norms(const Mesh& mesh, const Field& u, const Coefficients& exact, double time);

} // namespace trinest::fem
