#pragma once

#include "fem/sparse.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// The same for a facet, whatever the order of its nodes.
using FacetKey = std::array<Index, 3>;
FacetKey facet_key(std::span<const Index> nodes);

/// A problem's boundary conditions, laid on one mesh at one time.
struct Boundaries {
    Boundaries(const Problem& problem, const Mesh& mesh, double time);

    /// Each facet once, with the number of its condition for a tag.
    Simplices facets;
    /// By unknown.
    std::vector<bool> fixed;
    Vector fixed_values;
};

/// The inflow, or traction, that a condition asks for where a component has the value `u`.
double inflow_of(const BoundaryCondition& condition, std::size_t component, double u,
                 const Point& position, double time);

/// Adds the flux and Robin conditions to a stiffness matrix and its load.
void add_natural_conditions(const Problem& problem, const Mesh& mesh, const Boundaries& boundaries,
                            double time, SparseMatrix& stiffness, Vector& load);

/// Moves the fixed values to the right-hand side, which keeps the matrix symmetric. Their own
/// unknowns then solve to zero.
void eliminate_fixed(const Boundaries& boundaries, SparseMatrix& a, Vector& b);

/// Throws SingularProblem unless each connected part of the mesh is held against every constant or
/// rigid motion, by a condition or by the equation's own terms.
void check_held(const Problem& problem, const Mesh& mesh, double time);

} // namespace trinest::fem
