#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest {

/// Gives the point of a curve that lies halfway between two of its points, which come in either
/// order. It is never called from two threads at once.
using Projection = std::function<Point(const Point& a, const Point& b)>;

/// The projection onto the curve F(x, y) = 0, along the perpendicular bisector of the two points.
/// F is evaluated at time 0. The projection throws InputError if the curve does not cross the
/// bisector within the points' distance of their middle.
Projection implicit_curve(ScalarFunction f);

} // namespace trinest
