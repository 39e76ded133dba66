#include "filter/adaptive_heat.hpp"

#include "fem/assembly.hpp"
#include "fem/multigrid.hpp"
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
/// With more of the pixels than this, the assembled mesh is never the faster one.
constexpr double densest_mesh = 0.2;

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
    explicit MeshHeat(Mesh mesh) : mesh_(std::move(mesh)) {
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
        }
        fem::drop_zeros(stiffness_);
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
    if (static_cast<double>(grid.nodes.size()) > densest_mesh * open.width() * open.height())
        return false;
    Mesh mesh = extract_mesh(image, grid);
    if (mesh.points.empty())
        return false;
    MeshHeat(std::move(mesh)).advance(u, time);
    return true;
}

} // namespace

int diffuse_adaptively(Planes& u, const Plane& open, double end, double epsilon,
                       const std::function<void(double)>& done) {
    int steps = 0;
    for (double now = 0; now < end;) {
        const double next = std::min(end, std::max(first_derefinement, stage_growth * now));
        const auto report = [&](double fraction) { done(std::lerp(now, next, fraction) / end); };
        // Later stages smooth an early mesh's error away, so it may be larger.
        const double tolerance = epsilon * std::sqrt(end / next);
        if (now >= first_derefinement && advance_on_mesh(u, open, next - now, tolerance)) {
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

} // namespace trinest::filter
