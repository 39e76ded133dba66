#pragma once

#include "fem/sparse.hpp"

#include <memory>

namespace trinest::fem {

/// A sparse Cholesky factorisation. An empty row stands for an unknown that is zero.
class DirectSolver {
public:
    /// Throws SolverError unless the matrix is positive definite.
    explicit DirectSolver(const SparseMatrix& a);
    ~DirectSolver();

    void solve(const Vector& b, Vector& x) const;

private:
    struct Factors;
    std::unique_ptr<Factors> factors_;
};

/// Whether a small symmetric matrix, given row by row, is positive definite beyond round-off.
bool is_positive_definite(const Vector& matrix, std::size_t size);

} // namespace trinest::fem
