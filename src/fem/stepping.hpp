#pragma once

#include "fem/coarsening.hpp"
#include "trinest/fem/problem.hpp"

// One linear solve on one mesh. Each function improves the guess in `u`, and returns the multigrid
// cycles that took.
namespace trinest::fem {

int solve_steady(const Problem& problem, const Mesh& mesh, ParentEdges parents, double time,
                 Field& u);

/// From `before` at `time` to `time + step`. `supply` is a further source at each node, or empty.
int solve_step(const Problem& problem, const Mesh& mesh, ParentEdges parents, const Field& before,
               const Vector& supply, double time, double step, Field& u);

} // namespace trinest::fem
