#pragma once

#include "wind/cells.hpp"
#include "wind/plume.hpp"
#include "wind/profile.hpp"

namespace trinest::wind {

/// The mean of some winds, each weighed by the inverse of its `remoteness`. Those of remoteness
/// zero, if any, count alone.
class InverseMean {
public:
    void add(const HorizontalWind& wind, double remoteness);
    HorizontalWind result() const;

private:
    HorizontalWind sum_{};
    double weight_ = 0;
    bool coincident_ = false;
};

/// All that the initial wind at a position depends on, but for the four parameters.
struct Site {
    Point position{};
    double height = 0;
    /// The stations' friction velocities, weighed by distance and by the ground's elevation.
    HorizontalWind by_distance{};
    HorizontalWind by_elevation{};
};

/// The stations and chimneys, set on the ground of a mesh.
class Landscape {
public:
    /// Throws InputError if the mesh has no ground, or a station or chimney is not over it.
    Landscape(const Mesh& air, const Weather& weather);
    Landscape(const Landscape&) = delete;
    Landscape& operator=(const Landscape&) = delete;

    const Weather& weather() const { return weather_; }
    /// The point so high above the ground. Throws InputError, naming `what`, if there is none.
    Point above_ground(double x, double y, double height, std::string_view what) const;
    Site site(const Point& position) const;

private:
    struct Measurement {
        Point ground;
        HorizontalWind friction_velocity;
    };

    const Weather& weather_;
    std::vector<Point> points_;
    Simplices ground_;
    CellFinder finder_;
    std::vector<Measurement> measurements_;
};

/// The wind before it is adjusted, for one choice of the parameters.
class InitialWind {
public:
    InitialWind(const Landscape& landscape, const WindParameters& parameters);

    const std::vector<Plume>& plumes() const { return plumes_; }
    Point at(const Site& site) const;

private:
    VerticalProfile profile_;
    double distance_weight_;
    std::vector<Plume> plumes_;
};

} // namespace trinest::wind
