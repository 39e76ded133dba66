#pragma once

#include "meshing/plane/spline.hpp"

namespace trinest::meshing {

/// A straight segment, an arc or a spline, traced by arc length.
class Path {
public:
    Path(Vec2 from, Vec2 to);
    /// Throws InputError unless both ends are equally far from the centre.
    explicit Path(const Arc& arc);
    explicit Path(std::vector<Cubic> cubics);

    bool is_straight() const { return sweep_ == 0 && cubics_.empty(); }
    double length() const { return length_; }
    /// How many cubics it has, or one.
    std::size_t part_count() const { return std::max<std::size_t>(cubics_.size(), 1); }
    /// Exact at both ends.
    Vec2 at(double arc_length) const;
    /// The arc length at which the path is nearest to a point.
    double nearest(Vec2 p) const;
    double distance_to(Vec2 p) const { return distance(p, at(nearest(p))); }
    /// The point halfway between two points of the path, the short way round if it is closed.
    Vec2 halfway(Vec2 a, Vec2 b) const;
    /// Contains the path.
    Box bounds() const;

    /// Appends numbers from which `read` makes the same path.
    void write(std::vector<double>& numbers) const;
    /// Takes a path off the front of the numbers. Throws InputError if they do not hold one.
    static Path read(std::span<const double>& numbers);

private:
    /// Splines are measured in panels, so many to a cubic.
    static constexpr std::size_t panels = 8;

    double length_in_panel(std::size_t panel, double t) const;
    Vec2 on_spline(double arc_length) const;
    double nearest_on_spline(Vec2 p) const;

    Vec2 from_;
    Vec2 to_;
    Vec2 centre_{};
    /// The angle of an arc, counter-clockwise.
    double sweep_ = 0;
    std::vector<Cubic> cubics_;
    /// The arc length at the start of each panel.
    std::vector<double> panel_starts_;
    double length_ = 0;
};

} // namespace trinest::meshing
