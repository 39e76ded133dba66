#pragma once

#include "trinest/meshing/terrain.hpp"
#include "trinest/wind/weather.hpp"

// The mass-consistent wind model (González Yuste 2007, §5.3 and §5.4): the field nearest to an
// interpolation of some stations that has no divergence and does not cross the ground.
namespace trinest {

struct WindAdaptation {
    enum class Method {
        none,
        /// Refine where the diameter times the potential's gradient is largest.
        indicator,
        /// Refine everything, solve, and derefine the velocity, until the node count recurs.
        global,
    };
    Method method = Method::none;
    int steps = 2;
    /// For `indicator`: the share of the largest indicator from which a cell is refined.
    double threshold = 0.4;
    /// For `global`: in m/s, and the length below which a new edge goes whatever its error.
    double epsilon = 1;
    double shortest_edge = 0;
    /// The most times that cells wider than a chimney's plume are refined along it.
    int plume_refinements = 8;
    /// Adaptation stops before a step that would clearly take the mesh past this.
    std::size_t max_cells = 2'000'000;
};

/// A genetic search for the parameters that best predict the held-out stations.
struct WindEstimation {
    /// Which to estimate, in the order of WindParameters. The others keep their values.
    std::array<bool, 4> free{true, true, true, true};
    std::size_t population = 40;
    std::size_t generations = 60;
    std::uint64_t seed = 1;
};

struct WindOptions {
    WindAdaptation adaptation{};
    /// Runs on the mesh as adapted to the given parameters.
    std::optional<WindEstimation> estimation{};
    Progress progress{};
};

struct WindField {
    /// With the point fields `velocity`, `initial_velocity` and `potential`, and the cell field
    /// `cell_velocity`, which is the one that conserves mass exactly.
    Mesh mesh;
    /// The largest weak divergence at a node, as a share of the largest flux through one.
    double divergence = 0;
    /// As given or estimated.
    WindParameters parameters{};
    /// The result at each station.
    std::vector<HorizontalWind> at_stations{};
    /// The mean relative error at the held-out stations that are not calm, if there are any.
    std::optional<double> held_out_error{};
    /// The nodes before adaptation and after each of its steps.
    std::vector<std::size_t> node_counts{};
    /// Of each chimney's plume above its mouth.
    std::vector<double> plume_rises{};
};

/// `air` is a mesh of tetrahedra whose facets tagged `terrain_tags::ground` and `top` are closed.
/// The rest of its boundary is open. Throws InputError for invalid weather or options, or if a
/// station or chimney is outside the mesh.
WindField solve_wind(Mesh air, const Weather& weather, const WindOptions& options = {});

/// The wind at a height above the ground, as three float bands on the terrain's pixels.
Image sample_wind(const WindField& field, Weather weather, const Terrain& terrain, double height);

struct PlaneWindOptions {
    /// The tags of the facets that the wind cannot cross. The rest of the boundary is open.
    std::vector<Tag> walls{};
    /// The cost of changing each component.
    std::array<double, 2> weights{1, 1};
};

/// The same model on plane triangles, from stations weighed by their inverse squared distance.
WindField solve_plane_wind(Mesh plane, const std::vector<Station>& stations,
                           const PlaneWindOptions& options = {});

struct PollutantSource {
    double x = 0;
    double y = 0;
    /// Mass a second.
    double rate = 0;
};

struct Pollution {
    std::vector<PollutantSource> sources{};
    double diffusivity = 1;
    /// The speed at which walls absorb the pollutant.
    double deposition = 0;
    double duration = 0;
};

/// The point field `concentration` after a release into a plane wind, stepped along its
/// characteristics. The air starts clean, and so is that which blows in.
Field carry_pollutant(const WindField& wind, const std::vector<Tag>& walls,
                      const Pollution& pollution);

} // namespace trinest
