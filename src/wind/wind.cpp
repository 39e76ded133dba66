#include "trinest/wind/wind.hpp"

#include "fem/adaptation.hpp"
#include "fem/element.hpp"
#include "meshing/genetic.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/nested/hierarchy.hpp"
#include "wind/model.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trinest::wind {
namespace {

/// The cells that touch a plume and are wider than it.
std::vector<Index> cells_on_plumes(const Mesh& air, std::span<const Plume> plumes) {
    std::vector<Index> cells;
    for (Index cell = 0; cell < air.cells.size(); ++cell) {
        const Point centre = centroid(air.points, air.cells[cell]);
        const double width = diameter(air.points, air.cells[cell]);
        if (std::any_of(plumes.begin(), plumes.end(), [&](const Plume& plume) {
                const double share = plume.nearest_share(centre);
                const double distance = mesh::length(mesh::difference(centre, plume.centre(share)));
                return width > 2 * plume.radius(share) &&
                       distance < plume.radius(share) + 0.6 * width;
            }))
            cells.push_back(cell);
    }
    return cells;
}

void refine_along_plumes(Hierarchy& air, std::span<const Plume> plumes,
                         const WindAdaptation& options) {
    for (int step = 0; step < options.plume_refinements && !plumes.empty(); ++step) {
        const std::vector<Index> cells = cells_on_plumes(air.mesh(), plumes);
        if (cells.empty() || air.leaf_count() + 7 * cells.size() > options.max_cells)
            return;
        air.refine(cells, Mark::full);
    }
}

/// The diameter times |∇φ|, in each cell.
std::vector<double> potential_indicators(const Mesh& air) {
    const Field& potential = *find_field(air.point_fields, "potential");
    std::vector<double> indicators(air.cells.size());
    for (std::size_t cell = 0; cell < air.cells.size(); ++cell) {
        const Point gradient = fem::Element(air.points, air.cells[cell]).gradient_of(potential, 0);
        indicators[cell] = diameter(air.points, air.cells[cell]) * mesh::length(gradient);
    }
    return indicators;
}

/// Takes one step, and returns whether there was one to take.
bool adapt_once(Hierarchy& air, const Landscape& landscape, const WindAdaptation& options) {
    const auto solved = [&] {
        return Model(air, landscape).solve(landscape.weather().parameters).mesh;
    };
    if (options.method == WindAdaptation::Method::global) {
        if (8 * air.leaf_count() > options.max_cells)
            return false;
        air.refine_uniformly();
        const Mesh fine = solved();
        air.derefine(*find_field(fine.point_fields, "velocity"),
                     {.tolerance = {options.epsilon, Rule::thesis},
                      .norm = VectorNorm::euclidean,
                      .shortest_edge = options.shortest_edge});
        return true;
    }
    const std::vector<double> indicators = potential_indicators(solved());
    if (*std::max_element(indicators.begin(), indicators.end()) == 0)
        return false;
    const std::vector<Mark> marks = mark_maximum(indicators, options.threshold);
    const auto marked =
        static_cast<std::size_t>(std::count(marks.begin(), marks.end(), Mark::full));
    if (air.leaf_count() + 7 * marked > options.max_cells)
        return false;
    air.refine(marks);
    return true;
}

std::vector<std::size_t> adapt_to_wind(Hierarchy& air, const Landscape& landscape,
                                       const WindOptions& options) {
    const WindAdaptation& adaptation = options.adaptation;
    std::vector<std::size_t> counts{air.node_count()};
    for (int step = 0; adaptation.method != WindAdaptation::Method::none && step < adaptation.steps;
         ++step) {
        if (options.progress)
            options.progress("adapting", static_cast<double>(step) / adaptation.steps);
        if (!adapt_once(air, landscape, adaptation))
            break;
        counts.push_back(air.node_count());
        if (adaptation.method == WindAdaptation::Method::global && fem::has_settled(counts))
            break;
    }
    return counts;
}

WindParameters estimate_parameters(const Model& model, const Weather& weather,
                                   const WindEstimation& estimation, const Progress& progress) {
    const WindParameters& given = weather.parameters;
    if (!model.held_out_error(given))
        throw InputError("estimation needs a held-out station at which the air is not calm");
    std::array start{given.alpha, given.distance_weight, given.boundary_layer, given.mixing_layer};
    std::array<meshing::GeneRange, 4> ranges{{{1e-3, 10, true}, {0, 1}, {0.15, 0.5}, {0.15, 0.5}}};
    for (std::size_t i = 0; i < ranges.size(); ++i) {
        const bool matters = i < 3 || is_stable(weather.atmosphere.stability);
        if (!estimation.free[i] || !matters)
            ranges[i] = {start[i], start[i]};
        start[i] = std::clamp(start[i], ranges[i].low, ranges[i].high);
    }
    const auto parameters_of = [](std::span<const double> genes) {
        return WindParameters{genes[0], genes[1], genes[2], genes[3]};
    };
    const auto error = [&](std::span<const double> genes) {
        return model.held_out_error(parameters_of(genes)).value_or(HUGE_VAL);
    };
    const meshing::GeneticSettings settings{.population = estimation.population,
                                            .generations = estimation.generations,
                                            .seed = estimation.seed,
                                            .goal = 1e-4};
    return parameters_of(meshing::minimise(error, ranges, settings, start, progress).parameters);
}

} // namespace
} // namespace trinest::wind

namespace trinest {

WindField solve_wind(Mesh air, const Weather& weather, const WindOptions& options) {
    check_weather(weather);
    Hierarchy hierarchy(std::move(air));
    const wind::Landscape landscape(hierarchy.mesh(), weather);
    wind::refine_along_plumes(hierarchy, wind::InitialWind(landscape, weather.parameters).plumes(),
                              options.adaptation);
    std::vector<std::size_t> counts = wind::adapt_to_wind(hierarchy, landscape, options);
    const wind::Model model(hierarchy, landscape);
    WindField field = model.solve(
        options.estimation
            ? wind::estimate_parameters(model, weather, *options.estimation, options.progress)
            : weather.parameters);
    field.node_counts = std::move(counts);
    return field;
}

Image sample_wind(const WindField& field, Weather weather, const Terrain& terrain, double height) {
    if (!(height > 0))
        throw InputError(
            fmt::format("the height above the ground must be positive, not {}", height));
    const Mesh& air = field.mesh;
    weather.parameters = field.parameters;
    const wind::Landscape landscape(air, weather);
    const wind::InitialWind initial(landscape, field.parameters);
    const wind::CellFinder finder(air.points, air.cells);
    const std::vector<Point> after = wind::vectors_of(air.point_fields, "velocity");
    const std::vector<Point> before = wind::vectors_of(air.point_fields, "initial_velocity");

    const Image& heights = terrain.heights;
    Image result({.width = heights.width(),
                  .height = heights.height(),
                  .channels = 3,
                  .type = SampleType::float32,
                  .bands = true});
    parallel_for(static_cast<std::size_t>(heights.height()), [&](std::size_t row) {
        const int y = static_cast<int>(row);
        for (int x = 0; x < heights.width(); ++x) {
            const Point position =
                landscape.above_ground(terrain.origin[0] + x * terrain.step[0],
                                       terrain.origin[1] + y * terrain.step[1], height, "a pixel");
            const auto location = finder.find(position);
            Point wind{NAN, NAN, NAN};
            if (location && heights.info().is_valid(heights.at(x, y)))
                wind = mesh::moved(
                    initial.at(landscape.site(position)),
                    mesh::difference(location->blend(after), location->blend(before)), 1);
            for (int axis = 0; axis < 3; ++axis)
                result.set(x, y, axis, wind[static_cast<std::size_t>(axis)]);
        }
    });
    return result;
}

} // namespace trinest
