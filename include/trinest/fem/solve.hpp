#pragma once

#include "trinest/core/error.hpp"
#include "trinest/core/progress.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest {

/// The state after one cycle of a steady problem, or one time step.
struct SolveStep {
    double time = 0;
    std::size_t nodes = 0;
    /// Multigrid cycles of the last solve.
    int cycles = 0;
    /// The indicators' root sum of squares, if they were computed.
    std::optional<double> estimate{};
    /// Against Problem::exact; `h1_error` is that of the gradient alone.
    std::optional<double> l2_error{};
    std::optional<double> h1_error{};
    /// Of the first component.
    double minimum = 0;
    double maximum = 0;
    double mean = 0;
};

enum class StopReason {
    solved,
    tolerance,
    node_budget,
    node_count_settled,
    cycle_limit,
    end_time,
    steady_state
};

struct Solution {
    /// With the point field `u`, any coupled fields, and its hierarchy. Elasticity adds the cell
    /// field `von_mises`.
    Mesh mesh;
    std::vector<SolveStep> history;
    StopReason stop = StopReason::solved;
    double seconds = 0;
    double derefinement_seconds = 0;
};

struct SolveObserver {
    Progress progress{};
    /// Sees the mesh, with its field `u`, at each entry of the history.
    std::function<void(const SolveStep&, const Mesh&)> step{};
};

/// The boundary conditions leave a constant or a rigid motion free.
class SingularProblem : public InputError {
public:
    using InputError::InputError;
};

/// Linear finite elements, with multigrid on the hierarchy. Throws InputError for a problem that
/// is not well posed, and SolverError if multigrid does not converge.
Solution solve(const Problem& problem, const SolveObserver& observer = {});

/// What flows in through each facet tag that has a condition, or for elasticity the force on it, in
/// the solution of a steady problem. It balances the sources to the solver's tolerance.
std::map<Tag, std::vector<double>> boundary_inflows(const Problem& problem, const Mesh& solved);

} // namespace trinest
