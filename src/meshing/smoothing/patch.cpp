#include "meshing/smoothing/patch.hpp"

#include "mesh/vectors.hpp"
#include "trinest/mesh/topology.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace trinest::meshing {
namespace {

/// The neighbours of a node move too, so there is no gain in finding a valid patch's exact minimum.
constexpr int newton_steps_when_valid = 1;
constexpr int newton_steps_when_tangled = 4;
/// Stepping past the minimum anticipates those moves, as in successive over-relaxation.
constexpr double over_relaxation = 1.7;
constexpr int step_halvings = 20;
/// A step that promises less than this fraction of the objective is not taken.
constexpr double least_gain = 1e-5;
/// A determinant below this, in a patch of unit size, is lost in rounding.
constexpr double rounding_level = 1000 * std::numeric_limits<double>::epsilon();

Point times(const Point& a, double factor) {
    return mesh::moved({}, a, factor);
}

/// Newton's step, or the steepest descent where the model has no minimum.
Point descent_step(const std::array<Point, 3>& hessian, const Point& gradient) {
    const std::array cofactors = {mesh::cross(hessian[1], hessian[2]),
                                  mesh::cross(hessian[2], hessian[0]),
                                  mesh::cross(hessian[0], hessian[1])};
    const double determinant = mesh::dot(hessian[0], cofactors[0]);
    if (!(hessian[0][0] > 0 && cofactors[2][2] > 0 && determinant > 0))
        return times(gradient, -1 / mesh::length(gradient));
    return times({mesh::dot(cofactors[0], gradient), mesh::dot(cofactors[1], gradient),
                  mesh::dot(cofactors[2], gradient)},
                 -1 / determinant);
}

} // namespace

double regularised_determinant(double sigma, double delta) {
    if (delta == 0)
        return std::max(sigma, 0.0);
    const double root = std::sqrt(sigma * sigma + 4 * delta * delta);
    // The second form is the same number, without the cancellation.
    return sigma >= 0 ? (sigma + root) / 2 : 2 * delta * delta / (root - sigma);
}

void Patch::gather(Index node, std::span<const Index> cells) {
    cells_.clear();
    for (const Index cell : cells) {
        const std::span<const Index> corners = mesh_.cells[cell];
        const auto own = std::ranges::find(corners, node) - corners.begin();
        const auto others = side_points(corners, static_cast<std::size_t>(own));
        std::array<Point, 3> side{};
        for (std::size_t k = 0; k + 1 < corners.size(); ++k)
            side[k] = mesh::difference(mesh_.points[others[k]], mesh_.points[node]);
        cells_.push_back(cell_facing(side));
    }
    normalise();
}

/// The cell between the origin and a side that faces away from it.
Patch::Cell Patch::cell_facing(const std::array<Point, 3>& side) const {
    const auto& [a, b, c] = side;
    Cell cell{};
    if (solid()) {
        cell.slope = times(mesh::triangle_normal(a, b, c), -std::numbers::sqrt2);
        cell.centre = times(mesh::moved(mesh::moved(a, b, 1), c, 1), 1.0 / 3);
        cell.rest = (mesh::squared_distance(a, b) + mesh::squared_distance(b, c) +
                     mesh::squared_distance(c, a)) *
                    (2.0 / 9);
    } else {
        cell.slope = times({a[1] - b[1], b[0] - a[0], 0}, 2 / std::numbers::sqrt3);
        cell.centre = mesh::middle(a, b);
        cell.rest = mesh::squared_distance(a, b) / 2;
    }
    cell.sigma = -mesh::dot(cell.slope, a);
    return cell;
}

void Patch::normalise() {
    const auto count = static_cast<double>(cells_.size());
    double squares = 0;
    for (const Cell& cell : cells_)
        squares += stretch() * mesh::dot(cell.centre, cell.centre) + cell.rest;
    size_ = std::sqrt(squares / count);
    const double shrink = size_ > 0 ? 1 / size_ : 0;
    const double side_shrink = solid() ? shrink * shrink : shrink;

    double least = std::numeric_limits<double>::infinity();
    double typical = 0;
    for (Cell& cell : cells_) {
        cell = {times(cell.slope, side_shrink), cell.sigma * side_shrink * shrink,
                times(cell.centre, shrink), cell.rest * shrink * shrink};
        least = std::min(least, cell.sigma);
        typical += std::abs(cell.sigma) / count;
    }
    // A valid patch keeps the true distortion, whose poles stop the node from inverting a cell.
    const double threshold = std::max(settings_.softness * typical, rounding_level);
    delta_ =
        least >= rounding_level ? 0 : std::sqrt(threshold * (threshold - std::min(least, 0.0)));
}

double Patch::distortion(double squares, double determinant) const {
    const double h = regularised_determinant(determinant, delta_);
    return squares / (solid() ? std::cbrt(h * h) : h);
}

double Patch::raised(double distortion) const {
    double power = distortion;
    for (int k = 1; k < settings_.norm; ++k)
        power *= distortion;
    return power;
}

Patch::Value Patch::value_at(const Point& x) const {
    Value value;
    for (const Cell& cell : cells_) {
        const double eta =
            distortion(stretch() * mesh::squared_distance(x, cell.centre) + cell.rest,
                       cell.sigma + mesh::dot(cell.slope, x));
        value.objective += raised(eta);
        value.worst_distortion = std::max(value.worst_distortion, eta);
    }
    return value;
}

/// Each term is exp(p·log squares − r·log h), and the derivative of log h is 1 / √(σ² + 4δ²).
Patch::Model Patch::model_at(const Point& x) const {
    const double p = settings_.norm;
    const double r = solid() ? 2 * p / 3 : p;
    Model model;
    for (const Cell& cell : cells_) {
        const Point offset = mesh::difference(x, cell.centre);
        const double squares = stretch() * mesh::dot(offset, offset) + cell.rest;
        if (squares == 0)
            continue;
        const double sigma = cell.sigma + mesh::dot(cell.slope, x);
        const double root = std::sqrt(sigma * sigma + 4 * delta_ * delta_);
        const double term = raised(distortion(squares, sigma));
        const double bend = 2 * stretch() / squares;
        const Point of_squares = times(offset, bend);
        const Point of_size = times(cell.slope, 1 / root);
        const Point of_term = mesh::moved(times(of_squares, p), of_size, -r);
        // An inverted cell's share of this curvature is negative. Without it, steps go downhill.
        const double barrier = r * std::max(sigma, 0.0) / root;

        model.objective += term;
        model.gradient = mesh::moved(model.gradient, of_term, term);
        for (std::size_t i = 0; i < 3; ++i) {
            Point& row = model.hessian[i];
            row = mesh::moved(row, of_term, term * of_term[i]);
            row = mesh::moved(row, of_squares, -term * p * of_squares[i]);
            row = mesh::moved(row, of_size, term * barrier * of_size[i]);
            row[i] += term * p * bend;
        }
    }
    return model;
}

/// One step with a backtracking line search. Returns whether it moved `x`.
bool Patch::descend(Point& x) const {
    const Model model = model_at(x);
    Point step =
        times(descent_step(model.hessian, model.gradient), tangled() ? 1 : over_relaxation);
    for (int halving = 0; halving < step_halvings; ++halving, step = times(step, 0.5)) {
        const double promised = -mesh::dot(step, model.gradient);
        if (!(promised > least_gain * model.objective))
            break;
        const Point trial = mesh::moved(x, step, 1);
        const Value value = value_at(trial);
        const bool allowed = tangled() || value.worst_distortion * settings_.least_quality <= 1;
        if (allowed && value.objective < model.objective - promised / 10) {
            x = trial;
            return true;
        }
    }
    return false;
}

Point Patch::improvement() const {
    Point x{};
    int steps = tangled() ? newton_steps_when_tangled : newton_steps_when_valid;
    while (steps > 0 && descend(x))
        --steps;
    return times(x, size_);
}

} // namespace trinest::meshing
