#pragma once

#include "trinest/wind/weather.hpp"

namespace trinest::wind {

bool is_stable(Stability stability);

/// 1/L, with L the Monin–Obukhov length by the fit to Pasquill's classes. Zero in neutral air.
double inverse_obukhov_length(const Atmosphere& atmosphere);

/// The heights above the ground at which the surface layer and the boundary layer end.
struct Layers {
    double surface = 0;
    double boundary = 0;
};

/// The wind above one place, from the friction velocity v* there (González Yuste 2007, §5.3).
class VerticalProfile {
public:
    /// The surface layer is made to reach at least `instrument_height`, so that the profile passes
    /// through what was measured however calm the air.
    VerticalProfile(const Atmosphere& atmosphere, const WindParameters& parameters,
                    double instrument_height);

    /// The wind in the surface layer, in units of v*.
    double shape(double height) const;
    Layers layers(double friction_speed) const;
    HorizontalWind at(const HorizontalWind& friction_velocity, double height) const;

private:
    Atmosphere atmosphere_;
    WindParameters parameters_;
    double instrument_height_;
    double inverse_length_;
    double coriolis_;
};

} // namespace trinest::wind
