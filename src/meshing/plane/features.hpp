#pragma once

#include "meshing/plane/layout.hpp"
#include "meshing/plane/size_field.hpp"
#include "meshing/triangulation.hpp"

// What in a domain calls for shorter edges than were asked for. The triangulations here are of the
// nodes on the curves alone, with each constrained edge tagged by the number of its piece.
namespace trinest::meshing {

/// A corner sharper than this gets one thin triangle, and the rest of it is refined as a gap. It
/// must exceed the 30° within which sides face each other, or a gap would be chased into its
/// corner.
inline constexpr double sharp_corner = 32 * degree;

/// Sizes at which no edge on an arc or a spline turns by more than about 30°.
std::vector<SizeSource> find_bends(const Layout& layout);

/// The width of the domain wherever two of its sides face each other, within 30° of parallel.
std::vector<SizeSource> find_gaps(const Triangulation& mesh);

/// The constrained edges that leave a vertex with a sharp corner of the domain beside them.
std::vector<Index> sides_of_sharp_corners(const Triangulation& mesh, Index vertex);

/// The edges with another node between them and their curve, which puts it on the wrong side.
std::vector<Index> find_overhangs(const Triangulation& mesh, const Layout& layout);

} // namespace trinest::meshing
