#pragma once

#include "trinest/mesh/mesh.hpp"
#include "trinest/wind/weather.hpp"

namespace trinest::wind {

struct Rise {
    /// Above the chimney's mouth.
    double height = 0;
    /// Downwind, to where the plume levels off. Zero if momentum lifts it more than buoyancy.
    double distance = 0;
};

/// Briggs's final rise, as in the ISC3 model (EPA-454/B-95-003b, §1.1.4), in a wind of `speed` at
/// the mouth. Speeds under 1 m/s count as that, since the formulas have no limit in calm air.
Rise briggs_rise(const Chimney& chimney, const Atmosphere& atmosphere, double speed);

/// The rising part of a plume: a widening tube round a path that follows the two-thirds law. Its
/// upward speed falls evenly with height, from the exit speed to zero.
class Plume {
public:
    /// `wind` is that at the mouth.
    Plume(const Chimney& chimney, const Atmosphere& atmosphere, const Point& mouth,
          const HorizontalWind& wind);

    const Rise& rise() const { return rise_; }
    /// The point of the path, and the tube's radius, at a share of the rise from 0 to 1.
    Point centre(double share) const;
    double radius(double share) const;
    /// The share of the rise at the point of the path that is nearest a position.
    double nearest_share(const Point& position) const;
    double upward_speed(const Point& position) const;

private:
    Chimney chimney_;
    Point mouth_;
    Rise rise_;
    HorizontalWind drift_{};
};

} // namespace trinest::wind
