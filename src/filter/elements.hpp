#pragma once

#include "filter/plane.hpp"

// Linear elements on the mesh with a node on every pixel, without a matrix. Every node has the mass
// of its Voronoi cell, the pixel. A plane called `open` is 1 on the pixels that take part, and 0 on
// walls and in the margin.
namespace trinest::filter {

/// A symmetric tensor on each cell.
struct Tensors {
    explicit Tensors(const Plane& like) : xx(like.blank()), xy(like.blank()), yy(like.blank()) {}

    Plane xx;
    Plane xy;
    Plane yy;
};

/// The mean gradient on each cell. Differences to a wall count as zero.
void cell_gradients(const Plane& u, const Plane& open, Plane& along_x, Plane& along_y);

/// Averages with the weights ¼, ½, ¼ in each direction, over points `spread` ≤ 4 apart.
void average(Plane& values, int spread, Plane& scratch);

/// The stiffness matrix of div(D∇u), as the conductance of each edge.
///
/// Each cell is cut along the diagonal that D favours. The alternating diagonals of the hierarchy
/// would give the mixed derivative to every second node only. A cell that touches a wall or the
/// border conducts along its open sides alone.
class Stiffness {
public:
    /// Starts with D = 1. `open` must outlive this object.
    explicit Stiffness(const Plane& open);

    void assemble(const Tensors& d);

    /// Sets `rate` to the net inflow of each pixel, which sums to zero.
    void inflow(const Plane& u, Plane& rate) const;

    /// Calls `visit(j, conductance)` for the eight neighbours of pixel i.
    template <class Visitor>
    void for_each_edge(std::ptrdiff_t i, Visitor&& visit) const {
        const std::ptrdiff_t s = open_.stride();
        visit(i + 1, right_[i]);
        visit(i - 1, right_[i - 1]);
        visit(i + s, down_[i]);
        visit(i - s, down_[i - s]);
        visit(i + s + 1, falling_[i]);
        visit(i - s - 1, falling_[i - s - 1]);
        visit(i + s - 1, rising_[i - 1]);
        visit(i - s + 1, rising_[i - s]);
    }

private:
    const Plane& open_;
    /// 1 on the cells whose four corners are open.
    Plane whole_;
    /// From pixel i to the right and down, and along the two diagonals of cell i.
    Plane right_;
    Plane down_;
    Plane falling_;
    Plane rising_;
};

} // namespace trinest::filter
