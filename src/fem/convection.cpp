#include "fem/convection.hpp"

#include "fem/laws.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"

namespace trinest::fem {
namespace {

Point velocity_at(const Problem& problem, const Point& position, double time) {
    Point velocity{};
    for (std::size_t axis = 0; axis < problem.velocity.size(); ++axis)
        velocity[axis] = evaluate(problem.velocity[axis], position, time);
    return velocity;
}

double divergence_at(const Problem& problem, const Point& position, double time, double spacing) {
    double divergence = 0;
    for (std::size_t axis = 0; axis < problem.velocity.size(); ++axis) {
        Point ahead = position;
        Point behind = position;
        ahead[axis] += spacing;
        behind[axis] -= spacing;
        divergence += (problem.velocity[axis](ahead, time) - problem.velocity[axis](behind, time)) /
                      (2 * spacing);
    }
    return divergence;
}

} // namespace

double stable_step(const Problem& problem, const Mesh& mesh, double time) {
    // The limit is that of a uniform line, and triangles need some room beside it.
    constexpr double margin = 0.7;
    double longest = INFINITY;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        const Point centre = centroid(mesh.points, element.nodes);
        const Point velocity = velocity_at(problem, centre, time);
        const Material& material = material_of(problem, mesh.cells.tags[cell]);
        // |v| / h, with h the cell's extent along v.
        double crossing_rate = 0;
        for (std::size_t i = 0; i < element.corners(); ++i)
            crossing_rate += std::abs(mesh::dot(velocity, element.gradients[i])) / 2;
        const double capacity = evaluate(material.capacity, centre, time);
        if (crossing_rate == 0 || capacity == 0)
            continue;
        const double inverse_peclet = Law(problem, material, centre, time).stiffness() / capacity *
                                      crossing_rate / mesh::dot(velocity, velocity);
        const double courant =
            std::sqrt(inverse_peclet * inverse_peclet + 1.0 / 3) + inverse_peclet;
        longest = std::min(longest, margin * courant / crossing_rate);
    }
    return longest;
}

void add_convection(const Problem& problem, const Mesh& mesh, const Field& u, double time,
                    double step, Vector& load) {
    const std::vector<Index> across = opposite_sides(mesh);
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        const Point centre = centroid(mesh.points, element.nodes);
        const double capacity =
            evaluate(material_of(problem, mesh.cells.tags[cell]).capacity, centre, time);
        const Point gradient = mesh::moved({}, element.gradient_of(u, 0), capacity);
        const double divergence =
            divergence_at(problem, centre, time, 1e-3 * diameter(mesh.points, element.nodes));

        // The precise rule keeps the mean of u under a polynomial flow without divergence.
        for (const QuadraturePoint& point : quadrature(element.corners(), true)) {
            const Point velocity =
                velocity_at(problem, position_in(mesh.points, element.nodes, point.shape), time);
            const double carried = element.measure * point.weight * mesh::dot(velocity, gradient);
            for (std::size_t i = 0; i < element.corners(); ++i)
                load[element.nodes[i]] -=
                    carried * (point.shape[i] + step / 2 *
                                                    (mesh::dot(velocity, element.gradients[i]) +
                                                     point.shape[i] * divergence));
        }

        // What integrating the second-order term by parts leaves on the boundary.
        for (std::size_t side = 0; side < element.corners(); ++side) {
            if (across[cell * element.corners() + side] != no_index)
                continue;
            const std::array<Index, 3> corners = side_points(element.nodes, side);
            const std::span<const Index> facet(corners.data(), element.corners() - 1);
            const Point velocity = velocity_at(problem, centroid(mesh.points, facet), time);
            const double amount = step / 2 * mesh::dot(velocity, element.side_normal(side)) *
                                  mesh::dot(velocity, gradient);
            for (const Index node : facet)
                load[node] += amount / static_cast<double>(facet.size());
        }
    }
}

} // namespace trinest::fem
