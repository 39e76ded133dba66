#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

// What the wind model is told. Lengths are in metres, times in seconds, temperatures in kelvin.
namespace trinest {

/// The components towards the east and the north.
using HorizontalWind = std::array<double, 2>;

/// The wind that blows from a direction, given in degrees clockwise from north.
HorizontalWind wind_from(double speed, double direction);

struct Station {
    std::string name;
    double x = 0;
    double y = 0;
    HorizontalWind wind{};
    /// Of the instrument, above the ground.
    double height = 10;
    /// Kept out of the interpolation, to judge the result by.
    bool held_out = false;
};

/// Pasquill's classes, from very unstable through neutral (d) to stable.
enum class Stability { a, b, c, d, e, f };

/// How the wind changes with the height above the ground.
enum class Profile {
    /// Logarithmic in the surface layer, and blending into the geostrophic wind above it.
    boundary_layer,
    uniform,
};

struct Atmosphere {
    Profile profile = Profile::boundary_layer;
    Stability stability = Stability::d;
    double roughness = 0.25;
    /// In degrees. Within 5° of the equator, where the boundary layer would have no top, it
    /// counts as 5°.
    double latitude = 45;
    /// Above the boundary layer. Without it, the wind at the top of the surface layer goes on.
    std::optional<HorizontalWind> geostrophic{};
    double temperature = 288.15;
};

/// The four parameters that are not measured (González Yuste 2007, §5.3).
struct WindParameters {
    /// α: a large one sends air over obstacles, and a small one round them.
    double alpha = 1;
    /// ε: 1 weighs the stations by their distance alone, and 0 by the ground's elevation alone.
    double distance_weight = 0.8;
    /// γ: the boundary layer is γ·|v*|/f deep.
    double boundary_layer = 0.3;
    /// γ′: in stable air, the mixing layer is γ′·√(|v*|·L/f) deep.
    double mixing_layer = 0.4;
};

struct Chimney {
    double x = 0;
    double y = 0;
    /// Of the mouth, above the ground.
    double height = 0;
    double diameter = 0;
    double exit_speed = 0;
    double gas_temperature = 0;
};

struct Weather {
    std::vector<Station> stations{};
    Atmosphere atmosphere{};
    WindParameters parameters{};
    std::vector<Chimney> chimneys{};
};

/// Throws InputError, naming the value, if the model cannot use this weather.
void check_weather(const Weather& weather);

} // namespace trinest
