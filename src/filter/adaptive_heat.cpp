#include "filter/adaptive_heat.hpp"

#include "fem/assembly.hpp"
#include "fem/multigrid.hpp"
#include "filter/coarse_level.hpp"
#include "filter/pixel_hierarchy.hpp"
#include "filter/scalar_models.hpp"
#include "trinest/grid/extract.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace trinest::filter {
namespace {

/// Until this time noise and grain keep the mesh dense.
constexpr double first_derefinement = 2;
/// The time grows by this factor from one derefinement to the next.
constexpr double stage_growth = 4;
constexpr int steps_per_stage = 2;
/// A stage on the assembled mesh costs, for each node, about this many steps of one pixel.
constexpr double node_cost = 2000;

Image as_image(const Planes& u, const Plane& open) {
    Image image({.width = open.width(),
                 .height = open.height(),
                 .channels = static_cast<int>(u.size()),
                 .type = SampleType::float32,
                 .bands = true});
    float* sample = image.samples<float>().data();
    for (int y = 0; y < open.height(); ++y)
        for (int x = 0; x < open.width(); ++x)
            for (const Plane& plane : u)
                *sample++ = open.at(x, y) != 0 ? plane.at(x, y) : NAN;
    return image;
}

/// Linear elements with lumped mass on a derefined mesh.
class MeshHeat {
public:
    /// `last` is the image's far corner.
    MeshHeat(Mesh mesh, Point last) : mesh_(std::move(mesh)), last_(last) {
        std::vector<Pixel> pixels(mesh_.points.size());
        std::transform(mesh_.points.begin(), mesh_.points.end(), pixels.begin(),
                       [](const Point& p) {
                           return Pixel{static_cast<int>(p[0]), static_cast<int>(p[1])};
                       });
        PixelHierarchy hierarchy(pixels);
        for (std::size_t k = 0; k < pixels.size(); ++k)
            mesh_.points[hierarchy.pixel_to_node[k]] = {1.0 * pixels[k][0], 1.0 * pixels[k][1], 0};
        for (Index& point : mesh_.cells.points)
            point = hierarchy.pixel_to_node[point];
        parents_ = std::move(hierarchy.parents);
        assemble();
    }

    /// Crank–Nicolson, solved for the change, which then needs few digits.
    void advance(Planes& u, double time) const {
        const double step = time / steps_per_stage;
        fem::SparseMatrix matrix = stiffness_;
        for (Index node = 0; node < masses_.size(); ++node)
            matrix.at(node, node) += 2 / step * masses_[node];
        fem::Multigrid multigrid(std::move(matrix), parents_, {},
                                 {.smoothing_steps = 1, .tolerance = 1e-2});
        for (Plane& plane : u) {
            fem::Vector values = project(plane);
            fem::Vector outflow(values.size());
            for (int k = 0; k < steps_per_stage; ++k) {
                fem::multiply(stiffness_, values, outflow);
                fem::Vector change(values.size());
                multigrid.solve(outflow, change);
                fem::add_scaled(values, -2, change);
            }
            for (std::size_t cell = 0; cell < mesh_.cells.size(); ++cell)
                paint(mesh_.cells[cell], values, plane);
        }
    }

private:
    /// The plane's values at the nodes, each plus its share of what interpolation would lose. The
    /// rest of the error then has no local mean, and diffusion would have erased it anyway.
    fem::Vector project(Plane& plane) const {
        fem::Vector samples(masses_.size());
        std::transform(mesh_.points.begin(), mesh_.points.end(), samples.begin(),
                       [&](const Point& p) {
                           return plane.at(static_cast<int>(p[0]), static_cast<int>(p[1]));
                       });
        fem::Vector values = samples;
        for (std::size_t cell = 0; cell < mesh_.cells.size(); ++cell) {
            const double lost = paint(mesh_.cells[cell], samples, plane);
            for (const Index node : mesh_.cells[cell])
                values[node] += lost / (3 * masses_[node]);
        }
        return values;
    }

    /// The masses are the Voronoi areas of right triangles: half to the apex. Row sums would give
    /// a checkerboard, since nodes touch four and eight triangles in turn.
    void assemble() {
        constexpr fem::Tensor identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        stiffness_ = fem::zero_matrix(mesh_.cells, mesh_.points.size(), 1);
        masses_.resize(mesh_.points.size());
        for (std::size_t cell = 0; cell < mesh_.cells.size(); ++cell) {
            const fem::Element element(mesh_.points, mesh_.cells[cell]);
            fem::add_diffusion(element, identity, stiffness_);
            std::array<double, 3> shares{};
            for (std::size_t k = 0; k < 3; ++k)
                shares[k] = mesh::dot(element.gradients[k], element.gradients[k]);
            for (std::size_t k = 0; k < 3; ++k)
                masses_[element.nodes[k]] +=
                    element.measure * shares[k] / (shares[0] + shares[1] + shares[2]);
            for (std::size_t k = 0; k < 3; ++k)
                add_rim(element.nodes[k], element.nodes[(k + 1) % 3]);
        }
        fem::drop_zeros(stiffness_);
    }

    /// The image goes on for half a pixel past an edge that lies on its border.
    void add_rim(Index p, Index q) {
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const double place = mesh_.points[p][axis];
            if (place != mesh_.points[q][axis] || (place != 0 && place != last_[axis]))
                continue;
            const double length = std::abs(mesh_.points[p][1 - axis] - mesh_.points[q][1 - axis]);
            for (const Edge ends : {Edge{p, q}, Edge{q, p}}) {
                masses_[ends[0]] += length / 4;
                stiffness_.at(ends[0], ends[0]) += 0.5 / length;
                stiffness_.at(ends[0], ends[1]) -= 0.5 / length;
            }
        }
    }

    /// Sets the pixels of one triangle to its interpolant, and returns how much their sum fell.
    double paint(std::span<const Index> cell, const fem::Vector& values, Plane& plane) const {
        std::array<Point, 3> corners{};
        for (std::size_t k = 0; k < 3; ++k)
            corners[k] = {mesh_.points[cell[k]][0], mesh_.points[cell[k]][1], values[cell[k]]};
        std::sort(corners.begin(), corners.end(),
                  [](const Point& p, const Point& q) { return p[1] < q[1]; });
        const auto [top, middle, bottom] = corners;
        const Point normal =
            mesh::cross(mesh::moved(middle, top, -1), mesh::moved(bottom, top, -1));
        const double slope_x = -normal[0] / normal[2];
        const double slope_y = -normal[1] / normal[2];
        const auto crossing = [](const Point& p, const Point& q, int y) {
            return p[0] + (q[0] - p[0]) * (y - p[1]) / std::max(q[1] - p[1], 1.0);
        };
        double lost = 0;
        for (int y = static_cast<int>(top[1]); y <= bottom[1]; ++y) {
            const double one = crossing(top, bottom, y);
            const double other =
                y < middle[1] ? crossing(top, middle, y) : crossing(middle, bottom, y);
            const double at_zero = top[2] + slope_y * (y - top[1]) - slope_x * top[0];
            const int last = static_cast<int>(std::max(one, other));
            for (int x = static_cast<int>(std::min(one, other) + (1 - 1e-9)); x <= last; ++x) {
                const auto value = static_cast<float>(at_zero + slope_x * x);
                lost += std::exchange(plane.at(x, y), value) - value;
            }
        }
        return lost;
    }

    Mesh mesh_;
    Point last_;
    fem::ParentEdges parents_;
    fem::SparseMatrix stiffness_;
    fem::Vector masses_;
};

/// Returns false, having done nothing, if the derefined mesh is too dense to pay.
bool advance_on_mesh(Planes& u, const Plane& open, double time, double epsilon) {
    if (std::min(open.width(), open.height()) < 2)
        return false;
    const Image image = as_image(u, open);
    const DerefinedGrid grid = derefine_image(image, {epsilon});
    if (node_cost * static_cast<double>(grid.nodes.size()) >
        1.0 * explicit_steps(time) * open.width() * open.height())
        return false;
    Mesh mesh = extract_mesh(image, grid);
    if (mesh.points.empty())
        return false;
    MeshHeat(std::move(mesh), {open.width() - 1.0, open.height() - 1.0, 0}).advance(u, time);
    return true;
}

int diffuse_in_stages(Planes& u, const Plane& open, double end, double epsilon,
                      const std::function<void(double)>& done) {
    int steps = 0;
    for (double now = 0; now < end;) {
        const double next = std::min(end, std::max(first_derefinement, stage_growth * now));
        const auto report = [&](double fraction) { done(std::lerp(now, next, fraction) / end); };
        // Half of ε is left for the error of solving on the coarse triangles.
        if (now >= first_derefinement && advance_on_mesh(u, open, next - now, epsilon / 2)) {
            steps += steps_per_stage;
            report(1);
        } else {
            diffuse_on_pixels(u, open, FilterModel::heat, next - now, report);
            steps += explicit_steps(next - now);
        }
        now = next;
    }
    return steps;
}

double plane_sum(const Plane& plane) {
    double sum = 0;
    for (int y = 0; y < plane.height(); ++y)
        for (int x = 0; x < plane.width(); ++x)
            sum += plane.at(x, y);
    return sum;
}

int diffuse_on_level(Planes& u, const CoarseLevel& level, double epsilon,
                     const std::function<void(double)>& done) {
    Planes coarse(u.size());
    std::transform(u.begin(), u.end(), coarse.begin(),
                   [&](const Plane& plane) { return level.restricted(plane); });
    Plane open = coarse.front().blank();
    for (int y = 0; y < open.height(); ++y)
        std::fill_n(&open.at(0, y), open.width(), 1.0F);
    const int steps = diffuse_in_stages(coarse, open, level.time(), epsilon, done);
    for (std::size_t c = 0; c < u.size(); ++c)
        level.interpolate(coarse[c], u[c]);
    return steps;
}

} // namespace

int diffuse_adaptively(Planes& u, const Plane& open, double end, double span, double epsilon,
                       const std::function<void(double)>& done) {
    // Walls need the nodes beside them, so no whole level can go.
    const double pixels = static_cast<double>(open.width()) * open.height();
    if (plane_sum(open) < pixels)
        return diffuse_in_stages(u, open, end, epsilon, done);

    std::vector<double> sums(u.size());
    std::transform(u.begin(), u.end(), sums.begin(), plane_sum);
    const CoarseLevel level(end, span, epsilon);
    const int steps = level.spacing() > 1 ? diffuse_on_level(u, level, epsilon, done)
                                          : diffuse_in_stages(u, open, end, epsilon, done);
    // The transfers move the mean a little.
    for (std::size_t c = 0; c < u.size(); ++c) {
        const auto shift = static_cast<float>((sums[c] - plane_sum(u[c])) / pixels);
        open.for_each([&plane = u[c], shift](std::ptrdiff_t i) { plane[i] += shift; });
    }
    return steps;
}

} // namespace trinest::filter
