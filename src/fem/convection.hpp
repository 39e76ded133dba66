#pragma once

#include "fem/sparse.hpp"
#include "trinest/fem/problem.hpp"

// Convection along the characteristics, to second order and explicitly (Plaza 1993, §3.3.1), which
// leaves each time step a symmetric system.
namespace trinest::fem {

/// The longest step that is stable on every cell, with a margin. Infinite where nothing moves.
double stable_step(const Problem& problem, const Mesh& mesh, double time);

/// Adds the weak form of c·(−v·∇u + (Δt/2)·(v·∇)(v·∇u)) to a load.
void add_convection(const Problem& problem, const Mesh& mesh, const Field& u, double time,
                    double step, Vector& load);

} // namespace trinest::fem
