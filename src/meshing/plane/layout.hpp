#pragma once

#include "meshing/plane/path.hpp"

namespace trinest::meshing {

/// A stretch of a path between two junctions, with none in between.
struct Piece {
    std::size_t path = 0;
    /// Arc lengths on the path.
    double start = 0;
    double end = 0;
    /// Junction numbers.
    Index from = 0;
    Index to = 0;
    /// The curves that run along it, in order. There are several where straight ones overlap.
    std::vector<std::size_t> curves{};

    double length() const { return end - start; }
};

/// The curves of a domain, cut wherever one ends on another, with every shared stretch held once.
struct Layout {
    std::vector<Path> paths;
    /// The ends of the pieces, and the domain's further points.
    std::vector<Vec2> junctions;
    std::vector<Piece> pieces;
    Box bounds;
    /// Points nearer than this differ only by rounding.
    double resolution = 0;
};

/// Throws InputError for an invalid curve or size, and for a contour that is open.
Layout lay_out(const Domain& domain);

} // namespace trinest::meshing
