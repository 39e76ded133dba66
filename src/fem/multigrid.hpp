#pragma once

#include "fem/coarsening.hpp"
#include "fem/direct_solver.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// Solves a symmetric positive definite system on the nested meshes that its nodes came from, with
/// Galerkin coarse matrices (Plaza 1993, §2.6.4).
class Multigrid {
public:
    /// `a` has the same number of unknowns for each node. Those that are `fixed`, if any, must be
    /// coupled to no other.
    Multigrid(SparseMatrix a, ParentEdges parents, std::vector<bool> fixed,
              const SolverOptions& options);

    /// Improves `x` to the tolerance, and returns the cycles that took. Throws SolverError if the
    /// most that are allowed do not suffice.
    int solve(const Vector& b, Vector& x);

private:
    struct Grid {
        SparseMatrix a;
        Vector inverse_diagonal{};
        /// From the next coarser grid.
        SparseMatrix interpolation{};

        Vector b{};
        Vector x{};
    };

    void add_grid(SparseMatrix a);
    void add_coarser_grid(SparseMatrix interpolation);
    /// Each of these improves the grid's `x`.
    void smooth(Grid& grid, bool backward) const;
    void correct_from_coarser(std::size_t depth, bool full);
    void cycle(std::size_t depth, bool full);
    /// The correction that one cycle gives for the residual in the finest grid's `b`.
    const Vector& precondition(bool full);

    SolverOptions options_;
    /// The finest first.
    std::vector<Grid> grids_;
    std::optional<DirectSolver> coarsest_;
};

} // namespace trinest::fem
