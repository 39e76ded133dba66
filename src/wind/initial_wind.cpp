#include "wind/initial_wind.hpp"

#include "trinest/core/error.hpp"
#include "trinest/meshing/terrain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace trinest::wind {
namespace {

Simplices ground_of(const Mesh& air) {
    Simplices ground;
    for (std::size_t facet = 0; air.dimension() == 3 && facet < air.facets.size(); ++facet)
        if (air.facets.tags[facet] == terrain_tags::ground)
            ground.add(air.facets[facet]);
    if (ground.size() == 0)
        throw InputError("the wind needs a mesh of tetrahedra with its ground tagged");
    return ground;
}

double highest_instrument(const Weather& weather) {
    double highest = 0;
    for (const Station& station : weather.stations)
        if (!station.held_out)
            highest = std::max(highest, station.height);
    return highest;
}

} // namespace

void InverseMean::add(const HorizontalWind& wind, double remoteness) {
    const bool coincides = remoteness < 1e-9;
    if (coincides && !coincident_)
        *this = {};
    coincident_ = coincident_ || coincides;
    const double weight = coincides ? 1 : coincident_ ? 0 : 1 / remoteness;
    sum_ = {sum_[0] + weight * wind[0], sum_[1] + weight * wind[1]};
    weight_ += weight;
}

HorizontalWind InverseMean::result() const {
    return {sum_[0] / weight_, sum_[1] / weight_};
}

Landscape::Landscape(const Mesh& air, const Weather& weather)
    : weather_(weather), points_(air.points), ground_(ground_of(air)), finder_(points_, ground_) {
    const VerticalProfile profile(weather.atmosphere, weather.parameters, 0);
    for (const Station& station : weather.stations) {
        const Point ground =
            above_ground(station.x, station.y, 0, "station '" + station.name + "'");
        const double shape = profile.shape(station.height);
        if (!station.held_out)
            measurements_.push_back({ground, {station.wind[0] / shape, station.wind[1] / shape}});
    }
}

Point Landscape::above_ground(double x, double y, double height, std::string_view what) const {
    if (const auto location = finder_.find({x, y, 0}))
        return {x, y, location->blend(points_)[2] + height};
    const BoundingBox box = bounding_box(points_);
    throw InputError(fmt::format("{} at ({:.9g}, {:.9g}) is outside the domain, which has x from "
                                 "{:.9g} to {:.9g} and y from {:.9g} to {:.9g}",
                                 what, x, y, box.low[0], box.high[0], box.low[1], box.high[1]));
}

Site Landscape::site(const Point& position) const {
    const double elevation = above_ground(position[0], position[1], 0, "the air")[2];
    InverseMean by_distance;
    InverseMean by_elevation;
    for (const auto& [ground, velocity] : measurements_) {
        by_distance.add(velocity, std::pow(position[0] - ground[0], 2) +
                                      std::pow(position[1] - ground[1], 2));
        by_elevation.add(velocity, std::abs(elevation - ground[2]));
    }
    return {position, position[2] - elevation, by_distance.result(), by_elevation.result()};
}

InitialWind::InitialWind(const Landscape& landscape, const WindParameters& parameters)
    : profile_(landscape.weather().atmosphere, parameters, highest_instrument(landscape.weather())),
      distance_weight_(parameters.distance_weight) {
    for (const Chimney& chimney : landscape.weather().chimneys) {
        const Point mouth =
            landscape.above_ground(chimney.x, chimney.y, chimney.height, "the chimney");
        const Point wind = at(landscape.site(mouth));
        plumes_.emplace_back(chimney, landscape.weather().atmosphere, mouth,
                             HorizontalWind{wind[0], wind[1]});
    }
}

Point InitialWind::at(const Site& site) const {
    const auto [east, north] =
        profile_.at({std::lerp(site.by_elevation[0], site.by_distance[0], distance_weight_),
                     std::lerp(site.by_elevation[1], site.by_distance[1], distance_weight_)},
                    site.height);
    double upward = 0;
    for (const Plume& plume : plumes_)
        upward = std::max(upward, plume.upward_speed(site.position));
    return {east, north, upward};
}

} // namespace trinest::wind
