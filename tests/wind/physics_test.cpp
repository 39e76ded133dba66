#include "wind/initial_wind.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

TEST_CASE("the neutral profile gives the worked values") {
    const wind::VerticalProfile profile({.roughness = 0.25, .latitude = 28.6}, {}, 10);
    const double friction_speed = 5 / profile.shape(10);
    CHECK(friction_speed == Approx(0.54217).margin(1e-5));
    CHECK(profile.layers(friction_speed).boundary == Approx(2329.8).margin(0.1));
    CHECK(profile.layers(friction_speed).surface == Approx(232.98).margin(0.01));
}

TEST_CASE("in every class the profile meets the measurement and the geostrophic wind smoothly") {
    const auto stability = static_cast<Stability>(GENERATE(range(0, 6)));
    const double speed = GENERATE(0.0, 0.3, 5.0);
    const wind::VerticalProfile profile({.stability = stability,
                                         .latitude = GENERATE(-40.0, 0.0),
                                         .geostrophic = HorizontalWind{3, 12}},
                                        {}, 10);
    const HorizontalWind friction{speed / profile.shape(10), 0};
    const wind::Layers tops = profile.layers(friction[0]);
    CHECK(profile.at(friction, 0.2) == HorizontalWind{0, 0});
    CHECK(profile.at(friction, 10)[0] == Approx(speed));
    CHECK(profile.at(friction, tops.surface + 1e-6)[0] ==
          Approx(profile.at(friction, tops.surface)[0]).margin(1e-5));
    CHECK(profile.at(friction, (tops.surface + tops.boundary) / 2)[1] == Approx(6));
    CHECK(profile.at(friction, tops.boundary + 1) == HorizontalWind{3, 12});
}

TEST_CASE("stability bends the profile by the Businger-Dyer functions") {
    // With a roughness of 1 m, L is -26 m in class B and 26 m in class F, and ψ(-1) is 1.1162.
    const auto shape_at_length = [](Stability stability) {
        return 0.4 *
               wind::VerticalProfile({.stability = stability, .roughness = 1}, {}, 10).shape(26);
    };
    CHECK(shape_at_length(Stability::b) == Approx(std::log(26) - 1.1162).margin(1e-4));
    CHECK(shape_at_length(Stability::f) == Approx(std::log(26) + 5));
}

TEST_CASE("a direction is where the wind comes from") {
    CHECK(wind_from(4, 270)[0] == Approx(4));
    CHECK(wind_from(4, 0)[1] == Approx(-4));
}

TEST_CASE("stations weigh by their nearness, and those at the very place alone") {
    wind::InverseMean mean;
    mean.add({8, 0}, 1);
    mean.add({0, 4}, 3);
    CHECK(mean.result()[0] == Approx(6));
    mean.add({1, 1}, 0);
    mean.add({9, 9}, 2);
    mean.add({3, 1}, 0);
    CHECK(mean.result() == HorizontalWind{2, 1});
}

TEST_CASE("plumes rise by Briggs's formulas in each regime") {
    const auto rise = [](double diameter, double gas_temperature, Stability stability) {
        return wind::briggs_rise({0, 0, 50, diameter, 10, gas_temperature},
                                 {.stability = stability, .temperature = 300}, 5);
    };
    // The buoyancy fluxes are 24.515 and 98.062.
    CHECK(rise(2, 400, Stability::d).height == Approx(47.21).epsilon(1e-3));
    CHECK(rise(2, 400, Stability::d).distance == Approx(361.9).epsilon(1e-3));
    CHECK(rise(4, 400, Stability::b).height == Approx(121.27).epsilon(1e-3));
    CHECK(rise(4, 400, Stability::b).distance == Approx(745.0).epsilon(1e-3));
    CHECK(rise(2, 400, Stability::f).height == Approx(42.23).epsilon(1e-3));
    CHECK(rise(2, 400, Stability::f).distance == Approx(306.2).epsilon(1e-3));
    CHECK(rise(2, 280, Stability::d).height == Approx(12));
    CHECK(rise(2, 300, Stability::d).distance == 0);
    CHECK(rise(4, 300, Stability::f).height == Approx(19.99).epsilon(1e-3));
}
