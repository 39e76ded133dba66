#include "fem/indicators.hpp"

#include "fem/boundaries.hpp"
#include "fem/laws.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"

#include <numeric>

namespace trinest::fem {
namespace {

template <class Measure>
Vector for_each_cell(const Mesh& mesh, Measure of_cell) {
    Vector values(mesh.cells.size());
    parallel_blocks(values.size(), 4096, [&](std::size_t begin, std::size_t end) {
        for (std::size_t cell = begin; cell < end; ++cell)
            values[cell] = of_cell(cell, Element(mesh.points, mesh.cells[cell]));
    });
    return values;
}

/// The estimator of Babuška and Rheinboldt: η² = h²/(24k)·∫r² + h/(24k)·∮[flux]², with each inner
/// side shared between its two cells.
class ResidualEstimator {
public:
    ResidualEstimator(const Problem& problem, const Mesh& mesh, const Field& u,
                      const NodalTerms& terms, double time)
        : problem_(problem), mesh_(mesh), u_(u), terms_(terms), time_(time),
          across_(opposite_sides(mesh)), fluxes_(mesh.cells.size()) {
        Mesh conditioned{mesh.points, mesh.cells, Boundaries(problem, mesh, time).facets};
        const std::vector<Index> sides = facet_sides(conditioned);
        for (std::size_t facet = 0; facet < sides.size(); ++facet)
            for (const Index side : {sides[facet], across_[sides[facet]]})
                conditions_[side] = &problem.boundaries[conditioned.facets.tags[facet]];
        stiffnesses_ = for_each_cell(mesh, [&](std::size_t cell, const Element& element) {
            const Law law(problem, material_of(problem, mesh.cells.tags[cell]),
                          centroid(mesh.points, element.nodes), time);
            fluxes_[cell] = law.flux(gradient_of(element, u));
            return law.stiffness() > 0 ? law.stiffness() : 1;
        });
    }

    double operator()(std::size_t cell, const Element& element) const {
        const double h = diameter(mesh_.points, element.nodes);
        double sum = h * inner_residual(material_of(problem_, mesh_.cells.tags[cell]), element);
        for (std::size_t corner = 0; corner < element.corners(); ++corner)
            sum += side_residual(cell, element, corner);
        return std::sqrt(h * sum / (24 * stiffnesses_[cell]));
    }

private:
    double inner_residual(const Material& material, const Element& element) const {
        double squares = 0;
        for (const QuadraturePoint& point : quadrature(element.corners(), false)) {
            const Point position = position_in(mesh_.points, element.nodes, point.shape);
            for (std::size_t c = 0; c < u_.components; ++c) {
                double change =
                    terms_.rate.values.empty() ? 0 : element.value_of(terms_.rate, c, point.shape);
                for (std::size_t axis = 0; axis < problem_.velocity.size(); ++axis)
                    change +=
                        problem_.velocity[axis](position, time_) * element.gradient_of(u_, c)[axis];
                double residual = evaluate(material.source, c, position, time_);
                if (!terms_.supply.values.empty())
                    residual += element.value_of(terms_.supply, c, point.shape);
                if (u_.components == 1)
                    residual -=
                        material.capacity(position, time_) * change +
                        material.reaction(position, time_) * element.value_of(u_, c, point.shape);
                squares += element.measure * point.weight * residual * residual;
            }
        }
        return squares;
    }

    double side_residual(std::size_t cell, const Element& element, std::size_t corner) const {
        const auto side = static_cast<Index>(cell * element.corners() + corner);
        const Index other = across_[side];
        const Point normal = element.side_normal(corner);
        const double size = mesh::length(normal);
        CornerValues middle{};
        middle.fill(1 / static_cast<double>(element.corners() - 1));
        middle[corner] = 0;

        const auto found = conditions_.find(side);
        double squares = 0;
        for (std::size_t c = 0; c < u_.components; ++c) {
            double jump = mesh::dot(fluxes_[cell][c], normal) / size;
            if (other != no_index)
                jump -= mesh::dot(fluxes_[other / element.corners()][c], normal) / size;
            if (found != conditions_.end()) {
                const BoundaryCondition& condition = *found->second;
                if (c < condition.dirichlet.size() && condition.dirichlet[c])
                    continue;
                jump -= inflow_of(condition, c, element.value_of(u_, c, middle),
                                  position_in(mesh_.points, element.nodes, middle), time_);
            }
            squares += size * jump * jump;
        }
        return other != no_index ? squares / 2 : squares;
    }

    const Problem& problem_;
    const Mesh& mesh_;
    const Field& u_;
    const NodalTerms& terms_;
    double time_;
    std::vector<Index> across_;
    std::vector<Tensor> fluxes_;
    Vector stiffnesses_;
    /// By side.
    std::map<Index, const BoundaryCondition*> conditions_;
};

/// √∫ of the sum over the components of `square(element, component, shape, position)`.
template <class Square>
double integral_norm(const Mesh& mesh, std::size_t components, Square square) {
    const Vector parts = for_each_cell(mesh, [&](std::size_t, const Element& element) {
        double sum = 0;
        for (const QuadraturePoint& point : quadrature(element.corners(), true))
            for (std::size_t c = 0; c < components; ++c)
                sum += point.weight * square(element, c, point.shape,
                                             position_in(mesh.points, element.nodes, point.shape));
        return element.measure * sum;
    });
    return std::sqrt(std::accumulate(parts.begin(), parts.end(), 0.0));
}

} // namespace

Vector error_indicators(const Problem& problem, Indicator indicator, const Mesh& mesh,
                        const Field& u, const NodalTerms& terms, double time) {
    if (indicator == Indicator::residual)
        return for_each_cell(mesh, ResidualEstimator(problem, mesh, u, terms, time));
    return for_each_cell(mesh, [&](std::size_t, const Element& element) {
        const Tensor gradient = gradient_of(element, u);
        const double h = diameter(mesh.points, element.nodes);
        return (indicator == Indicator::h2_gradient ? h * h : h) *
               std::hypot(mesh::length(gradient[0]), mesh::length(gradient[1]),
                          mesh::length(gradient[2]));
    });
}

ErrorNorms error_norms(const Mesh& mesh, const Field& u, const Coefficients& exact, double time) {
    const auto value_error = [&](const Element& element, std::size_t c, const CornerValues& shape,
                                 const Point& position) {
        return std::pow(element.value_of(u, c, shape) - exact[c](position, time), 2);
    };
    const auto gradient_error = [&](const Element& element, std::size_t c, const CornerValues&,
                                    const Point& position) {
        // Central differences, close enough to stay inside the cell.
        const double spacing = 1e-3 / mesh::length(element.gradients[0]);
        Point error = element.gradient_of(u, c);
        for (std::size_t axis = 0; axis + 1 < element.corners(); ++axis) {
            Point direction{};
            direction[axis] = spacing;
            error[axis] -= (exact[c](mesh::moved(position, direction, 1), time) -
                            exact[c](mesh::moved(position, direction, -1), time)) /
                           (2 * spacing);
        }
        return mesh::dot(error, error);
    };
    return {integral_norm(mesh, u.components, value_error),
            integral_norm(mesh, u.components, gradient_error)};
}

} // namespace trinest::fem
