#pragma once

#include "trinest/mesh/mesh.hpp"

#include <optional>
#include <variant>

namespace trinest {

using PlanePoint = std::array<double, 2>;

/// Straight pieces from each point to the next. Repeat the first point to close it.
struct Polyline {
    std::vector<PlanePoint> points{};
};

/// Turns about the centre from one point to another. Equal ends make a whole circle.
struct Arc {
    PlanePoint from{};
    PlanePoint to{};
    PlanePoint centre{};
    bool clockwise = false;
};

struct SplineEnd {
    enum class Kind { second_derivative, slope, vertical };
    Kind kind = Kind::second_derivative;
    /// y″ or y′. The default is the natural end.
    double value = 0;
};

/// A cubic spline y(x) through the knots. Wherever x turns back it is cut, and both parts get a
/// vertical tangent there. If the last knot repeats the first it is closed, and has no ends.
struct Spline {
    std::vector<PlanePoint> knots{};
    SplineEnd start{};
    SplineEnd end{};
};

struct Curve {
    std::variant<Polyline, Arc, Spline> shape{};
    /// Given to its facets. Where it is zero, those on the boundary get 1.
    Tag tag = 0;
    /// The length of its edges, in place of the size of the regions beside it.
    std::optional<double> size{};
    /// What messages call it.
    std::string label{};
};

/// The numbers of curves that join up into closed loops, in any order and direction.
using Contour = std::vector<std::size_t>;

struct Region {
    Tag tag = 0;
    std::optional<double> size{};
    Contour outline{};
    std::vector<Contour> holes{};
    /// In place of contours: the region is whatever the curves enclose around this point.
    std::optional<PlanePoint> seed{};
    /// What messages call it.
    std::string label{};
};

/// A part of the plane to be meshed. Curves may meet where one of them ends, and straight ones may
/// overlap. A curve that bounds nothing becomes a line of edges inside the mesh.
struct Domain {
    std::vector<Curve> curves{};
    /// If none has an outline, all that the curves enclose is meshed, except around `hole_seeds`.
    std::vector<Region> regions{};
    std::vector<PlanePoint> hole_seeds{};
    /// Further points that must be nodes.
    std::vector<PlanePoint> points{};
    /// The length of edges wherever nothing else sets it. The default suits the domain's area.
    std::optional<double> size{};
    std::vector<TagName> region_names{};
    std::vector<TagName> curve_names{};
};

/// Sets the domain's size. Those of its regions and curves keep their ratio to it or, if it had
/// none, to the largest of a region.
void set_size(Domain& domain, double size);

} // namespace trinest
