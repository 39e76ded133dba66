#include "fem/direct_solver.hpp"

#include "trinest/core/error.hpp"

#include <Eigen/SparseCholesky>

namespace trinest::fem {

struct DirectSolver::Factors : Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> {};

DirectSolver::DirectSolver(const SparseMatrix& a) : factors_(std::make_unique<Factors>()) {
    const Vector diagonal = diagonal_of(a);
    std::vector<Eigen::Triplet<double>> entries;
    for (int row = 0; row < std::ssize(diagonal); ++row) {
        for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k)
            entries.emplace_back(row, static_cast<int>(a.columns[k]), a.values[k]);
        if (diagonal[row] == 0)
            entries.emplace_back(row, row, 1.0);
    }
    Eigen::SparseMatrix<double> matrix(std::ssize(diagonal), std::ssize(diagonal));
    matrix.setFromTriplets(entries.begin(), entries.end());
    if (factors_->compute(matrix).info() != Eigen::Success)
        throw SolverError(
            "the equations are not positive definite; check the signs of the coefficients");
}

DirectSolver::~DirectSolver() = default;

void DirectSolver::solve(const Vector& b, Vector& x) const {
    Eigen::Map<Eigen::VectorXd>(x.data(), std::ssize(x)) =
        factors_->solve(Eigen::Map<const Eigen::VectorXd>(b.data(), std::ssize(b)));
}

bool is_positive_definite(const Vector& matrix, std::size_t size) {
    Vector m = matrix;
    for (std::size_t k = 0; k < size; ++k) {
        if (!(m[k * size + k] > 1e-11 * std::abs(matrix[k * size + k])))
            return false;
        for (std::size_t i = k + 1; i < size; ++i)
            for (std::size_t j = k + 1; j < size; ++j)
                m[i * size + j] -= m[i * size + k] * m[k * size + j] / m[k * size + k];
    }
    return true;
}

} // namespace trinest::fem
