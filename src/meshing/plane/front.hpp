#pragma once

#include "meshing/plane/outline.hpp"

namespace trinest::meshing {

/// Joins the same vertices again by an advancing front, which starts as the curves. Each of its
/// edges takes the free point within one and a half sizes that makes the most nearly isosceles
/// triangle.
void advance_front(Outline& outline);

} // namespace trinest::meshing
