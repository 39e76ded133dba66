#pragma once

#include "meshing/vec2.hpp"

#include <limits>

// Signs that are always right, by the method of Shewchuk, "Adaptive precision floating-point
// arithmetic and fast robust geometric predicates" (1997): the rounded determinant decides where it
// exceeds its error bound, and exact arithmetic decides the rest. Nothing may overflow or
// underflow, which holds for coordinates that are zero or between 1e-60 and 1e60 in magnitude.
namespace trinest::meshing {

int exact_orientation(Vec2 a, Vec2 b, Vec2 c);

/// 1 if a, b, c run counter-clockwise, −1 if clockwise, and 0 if they are collinear.
inline int orientation(Vec2 a, Vec2 b, Vec2 c) {
    const double left = (b.x - a.x) * (c.y - a.y);
    const double right = (b.y - a.y) * (c.x - a.x);
    const double error =
        2 * std::numeric_limits<double>::epsilon() * (std::abs(left) + std::abs(right));
    if (std::abs(left - right) > error)
        return left > right ? 1 : -1;
    return exact_orientation(a, b, c);
}

/// 1 if p is inside the circle through the counter-clockwise a, b, c, −1 if outside, 0 if on it.
int in_circle(Vec2 a, Vec2 b, Vec2 c, Vec2 p);

} // namespace trinest::meshing
