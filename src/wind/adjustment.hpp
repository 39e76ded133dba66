#pragma once

#include "fem/coarsening.hpp"
#include "fem/element.hpp"
#include "trinest/wind/wind.hpp"

namespace trinest::wind {

/// What takes the divergence out of an initial wind v₀: u = v₀ + T∇φ.
struct Correction {
    std::vector<double> potential;
    /// T∇φ in each cell.
    std::vector<Point> in_cells;
    /// As in WindField.
    double divergence = 0;
};

/// Solves ∫T∇φ·∇ψ = −∫v₀·∇ψ with linear elements, and φ = 0 on the open boundary.
class Adjustment {
public:
    /// `mesh` must outlive this object. Throws InputError if none of its boundary is open.
    Adjustment(const Mesh& mesh, fem::ParentEdges parents, std::span<const Tag> walls);

    /// `initial` is the mean of v₀ in each cell, and `mobility` the diagonal of T. Several threads
    /// may solve at once. Throws SolverError if multigrid stalls.
    Correction solve(std::span<const Point> initial, const Point& mobility) const;

private:
    /// ∫u·∇ψ at each point that is not open, and the sum of the sizes of its terms.
    struct Fluxes {
        fem::Vector net;
        fem::Vector gross;
    };

    Fluxes fluxes(std::span<const Point> wind) const;
    fem::SparseMatrix stiffness(const Point& mobility) const;

    fem::ParentEdges parents_;
    std::vector<bool> open_;
    std::vector<fem::Element> elements_;
    fem::SparseMatrix pattern_;
};

/// Replaces the mesh's fields by those that WindField describes.
void store_wind(Mesh& mesh, std::span<const Point> initial_at_points,
                std::span<const Point> initial_in_cells, const Correction& correction);

} // namespace trinest::wind
