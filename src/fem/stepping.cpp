#include "fem/stepping.hpp"

#include "fem/assembly.hpp"
#include "fem/boundaries.hpp"
#include "fem/convection.hpp"
#include "fem/multigrid.hpp"

namespace trinest::fem {
namespace {

/// Solves for the free unknowns, and sets the fixed ones.
int solve_constrained(const Problem& problem, const Boundaries& boundaries, SteadySystem system,
                      ParentEdges parents, Vector& u) {
    eliminate_fixed(boundaries, system.stiffness, system.load);
    for (std::size_t unknown = 0; unknown < u.size(); ++unknown)
        u[unknown] = boundaries.fixed[unknown] ? 0 : u[unknown];
    const int cycles =
        Multigrid(std::move(system.stiffness), std::move(parents), boundaries.fixed, problem.solver)
            .solve(system.load, u);
    add_scaled(u, 1, boundaries.fixed_values);
    return cycles;
}

} // namespace

int solve_steady(const Problem& problem, const Mesh& mesh, ParentEdges parents, double time,
                 Field& u) {
    const Boundaries boundaries(problem, mesh, time);
    SteadySystem system = assemble(problem, mesh, time);
    add_natural_conditions(problem, mesh, boundaries, time, system.stiffness, system.load);
    return solve_constrained(problem, boundaries, std::move(system), std::move(parents), u.values);
}

int solve_step(const Problem& problem, const Mesh& mesh, ParentEdges parents, const Field& before,
               const Vector& supply, double time, double step, Field& u) {
    if (problem.equation == Equation::elasticity)
        return solve_steady(problem, mesh, std::move(parents), time + step, u);

    const double theta = problem.time->theta;
    const double inner_time = time + theta * step;
    const Boundaries boundaries(problem, mesh, time + step);
    SteadySystem system = assemble(problem, mesh, inner_time);
    add_natural_conditions(problem, mesh, boundaries, inner_time, system.stiffness, system.load);
    add_nodal_source(mesh, supply, system.load);
    if (problem.equation == Equation::convection_diffusion)
        add_convection(problem, mesh, before, time + step / 2, step, system.load);

    // (M/Δt + θK)·u = (M/Δt − (1 − θ)K)·before + load.
    const SparseMatrix mass = mass_matrix(problem, mesh, inner_time, system.stiffness);
    SparseMatrix& matrix = system.stiffness;
    for (std::size_t row = 0; row < matrix.rows(); ++row)
        system.load[row] += mass.row_times(row, before.values) / step -
                            (1 - theta) * matrix.row_times(row, before.values);
    for (std::size_t k = 0; k < matrix.values.size(); ++k)
        matrix.values[k] = mass.values[k] / step + theta * matrix.values[k];

    // Solving for the change makes the tolerance relative to it. A small step would otherwise seem
    // solved before it began.
    Boundaries change = boundaries;
    for (std::size_t row = 0; row < matrix.rows(); ++row) {
        system.load[row] -= matrix.row_times(row, before.values);
        change.fixed_values[row] -= change.fixed[row] ? before.values[row] : 0;
    }
    add_scaled(u.values, -1, before.values);
    const int cycles =
        solve_constrained(problem, change, std::move(system), std::move(parents), u.values);
    add_scaled(u.values, 1, before.values);
    return cycles;
}

} // namespace trinest::fem
