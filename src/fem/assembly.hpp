#pragma once

#include "fem/element.hpp"
#include "fem/sparse.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// The steady equation inside the domain: stiffness · u = load.
struct SteadySystem {
    SparseMatrix stiffness;
    Vector load;
};

/// Material laws are taken at each cell's centre, which keeps the second order.
SteadySystem assemble(const Problem& problem, const Mesh& mesh, double time);

/// The consistent mass matrix of a scalar problem, weighted by the capacity, with the entries of
/// `pattern`.
SparseMatrix mass_matrix(const Problem& problem, const Mesh& mesh, double time,
                         SparseMatrix pattern);

/// Adds ∫ K∇φᵢ·∇φⱼ over one element to a scalar matrix.
void add_diffusion(const Element& element, const Tensor& conductivity, SparseMatrix& matrix);

/// Adds a scalar source that is given by its values at the nodes. Empty means none.
void add_nodal_source(const Mesh& mesh, const Vector& source, Vector& load);

} // namespace trinest::fem
