#include "trinest/core/error.hpp"
#include "trinest/mesh/validity.hpp"
#include "trinest/nested/hierarchy.hpp"
#include "wind/model.hpp"

#include <algorithm>
#include <cmath>

namespace trinest {

WindField solve_plane_wind(Mesh plane, const std::vector<Station>& stations,
                           const PlaneWindOptions& options) {
    check_weather({stations, {.profile = Profile::uniform}});
    check_mesh(plane);
    if (plane.dimension() != 2 || is_surface(plane))
        throw InputError("a plane wind needs a mesh of triangles in the plane z = 0");
    for (const double weight : options.weights)
        if (!(weight > 0) || !std::isfinite(weight))
            throw InputError("the weights of the wind's components must be more than 0");

    const auto interpolate = [&](const Point& position) {
        wind::InverseMean mean;
        for (const Station& station : stations)
            if (!station.held_out)
                mean.add(station.wind, std::pow(position[0] - station.x, 2) +
                                           std::pow(position[1] - station.y, 2));
        return Point{mean.result()[0], mean.result()[1], 0};
    };
    std::vector<Point> at_points(plane.points.size());
    std::transform(plane.points.begin(), plane.points.end(), at_points.begin(), interpolate);
    std::vector<Point> in_cells(plane.cells.size());
    for (std::size_t cell = 0; cell < in_cells.size(); ++cell)
        in_cells[cell] = interpolate(centroid(plane.points, plane.cells[cell]));
    const wind::Correction correction =
        wind::Adjustment(plane, fem::parent_edges_of(Hierarchy(plane)), options.walls)
            .solve(in_cells, {1 / options.weights[0], 1 / options.weights[1], 0});
    wind::store_wind(plane, at_points, in_cells, correction);

    WindField field{std::move(plane), correction.divergence};
    const std::vector<Point> velocity = wind::vectors_of(field.mesh.point_fields, "velocity");
    const wind::CellFinder finder(field.mesh.points, field.mesh.cells);
    for (const Station& station : stations) {
        const auto location = finder.find({station.x, station.y, 0});
        if (!location)
            throw InputError("station '" + station.name + "' is outside the domain");
        field.at_stations.push_back({location->blend(velocity)[0], location->blend(velocity)[1]});
    }
    field.held_out_error = wind::mean_held_out_error(stations, field.at_stations);
    field.node_counts = {field.mesh.points.size()};
    return field;
}

} // namespace trinest
