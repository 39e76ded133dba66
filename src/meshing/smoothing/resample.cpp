#include "meshing/smoothing/resample.hpp"

#include "trinest/core/threads.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"

#include <algorithm>
#include <queue>
#include <unordered_set>

namespace trinest::meshing {
namespace {

/// A position, as barycentric weights in a cell.
struct PlaceInCell {
    Index cell = 0;
    std::array<double, 4> weights{};
    /// The least weight, which is negative outside the cell.
    double depth = 0;

    bool operator<(const PlaceInCell& other) const { return depth < other.depth; }
};

class FormerMesh {
public:
    FormerMesh(const Mesh& mesh, std::span<const Point> points)
        : cells_(mesh.cells), points_(points), across_(cell_neighbours(mesh)) {}

    /// Searches outward from some cells, the most promising first. Unlike a straight walk, this
    /// finds its way round holes and corners.
    PlaceInCell locate(const Point& position, std::span<const Index> first_cells) const {
        constexpr double on_a_side = -1e-9;
        std::priority_queue<PlaceInCell> frontier;
        std::unordered_set<Index> seen;
        const auto consider = [&](Index cell) {
            if (cell != no_index && seen.insert(cell).second)
                frontier.push(place_in(cell, position));
        };
        std::ranges::for_each(first_cells, consider);
        PlaceInCell best = frontier.top();
        while (best.depth < on_a_side && !frontier.empty()) {
            const PlaceInCell next = frontier.top();
            frontier.pop();
            best = std::max(best, next);
            for (std::size_t k = 0; k < cells_.corners; ++k)
                consider(across_[next.cell * cells_.corners + k]);
        }
        return best;
    }

private:
    PlaceInCell place_in(Index cell, const Point& position) const {
        constexpr std::array<Index, 4> in_order = {0, 1, 2, 3};
        const std::span<const Index> simplex(in_order.data(), cells_.corners);
        std::array<Point, 4> corners{};
        for (const Index k : simplex)
            corners[k] = points_[cells_[cell][k]];
        const double whole = signed_measure(corners, simplex);
        PlaceInCell place{.cell = cell, .depth = 1};
        for (const Index k : simplex) {
            std::array<Point, 4> part = corners;
            part[k] = position;
            place.weights[k] = signed_measure(part, simplex) / whole;
            place.depth = std::min(place.depth, place.weights[k]);
        }
        return place;
    }

    const Simplices& cells_;
    std::span<const Point> points_;
    std::vector<Index> across_;
};

/// Sums differences from the first corner, so that a constant field stays exactly constant.
double value_in_cell(const Field& field, std::size_t component, std::span<const Index> cell,
                     const std::array<double, 4>& weights) {
    const double first = field.values[cell[0] * field.components + component];
    double value = first;
    for (std::size_t k = 1; k < cell.size(); ++k)
        value += weights[k] * (field.values[cell[k] * field.components + component] - first);
    return value;
}

} // namespace

void resample_point_fields(Mesh& mesh, std::span<const Point> former_points) {
    if (mesh.point_fields.empty())
        return;
    const FormerMesh former(mesh, former_points);
    const Adjacency cells_at = simplices_at_points(mesh.cells, mesh.points.size());
    const std::vector<Field> former_fields = mesh.point_fields;
    parallel_for(mesh.points.size(), [&](std::size_t node) {
        if (mesh.points[node] == former_points[node])
            return;
        const PlaceInCell place = former.locate(mesh.points[node], cells_at[node]);
        for (std::size_t f = 0; f < former_fields.size(); ++f) {
            Field& field = mesh.point_fields[f];
            for (std::size_t c = 0; c < field.components; ++c)
                field.values[node * field.components + c] =
                    value_in_cell(former_fields[f], c, mesh.cells[place.cell], place.weights);
        }
    });
}

} // namespace trinest::meshing
