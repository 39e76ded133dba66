// The flow through the boundary, taken from the discrete equations so that it balances exactly.

#include "trinest/fem/solve.hpp"

#include "fem/assembly.hpp"
#include "fem/boundaries.hpp"
#include "fem/laws.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/topology.hpp"

namespace trinest {
namespace fem {
namespace {

/// The inflow through each facet that has a condition, by component.
class FacetInflows {
public:
    FacetInflows(const Problem& problem, const Mesh& mesh, const Field& u)
        : problem_(problem), mesh_(mesh), u_(u), boundaries_(problem, mesh, 0),
          inflows_(boundaries_.facets.size() * u.components), unexplained_(reactions()),
          fixed_measures_(u.values.size()) {
        const std::vector<Index> sides = facet_sides({mesh.points, mesh.cells, boundaries_.facets});
        for (std::size_t facet = 0; facet < sides.size(); ++facet)
            for (std::size_t c = 0; c < u.components; ++c) {
                add_natural(facet, c);
                if (is_fixed(facet, c))
                    add_from_gradient(facet, sides[facet], c);
            }
        for (std::size_t facet = 0; facet < sides.size(); ++facet)
            for (std::size_t c = 0; c < u.components; ++c)
                if (is_fixed(facet, c))
                    add_unexplained(facet, c);
    }

    const Simplices& facets() const { return boundaries_.facets; }
    double operator()(std::size_t facet, std::size_t c) const {
        return inflows_[facet * u_.components + c];
    }

private:
    const BoundaryCondition& condition_of(std::size_t facet) const {
        return problem_.boundaries[facets().tags[facet]];
    }
    double size_of(std::size_t facet) const { return measure(mesh_.points, facets()[facet]); }

    bool is_fixed(std::size_t facet, std::size_t c) const {
        const auto& values = condition_of(facet).dirichlet;
        return c < values.size() && values[c];
    }

    /// What must flow in at each unknown for its equation to hold. Only fixed ones need any.
    Vector reactions() const {
        SteadySystem system = assemble(problem_, mesh_, 0);
        add_natural_conditions(problem_, mesh_, boundaries_, 0, system.stiffness, system.load);
        Vector amounts;
        multiply(system.stiffness, u_.values, amounts);
        add_scaled(amounts, -1, system.load);
        return amounts;
    }

    void add_natural(std::size_t facet, std::size_t c) {
        const std::span<const Index> nodes = facets()[facet];
        for (const QuadraturePoint& point : quadrature(nodes.size(), false)) {
            double value = 0;
            for (std::size_t i = 0; i < nodes.size(); ++i)
                value += point.shape[i] * u_.values[nodes[i] * u_.components + c];
            inflows_[facet * u_.components + c] +=
                size_of(facet) * point.weight *
                inflow_of(condition_of(facet), c, value,
                          position_in(mesh_.points, nodes, point.shape), 0);
        }
    }

    /// A node's reaction does not say which of its facets it came through. The gradient does.
    void add_from_gradient(std::size_t facet, Index side, std::size_t c) {
        const std::size_t cell = side / mesh_.cells.corners;
        const Element element(mesh_.points, mesh_.cells[cell]);
        const Law law(problem_, material_of(problem_, mesh_.cells.tags[cell]),
                      centroid(mesh_.points, element.nodes), 0);
        const double inflow = mesh::dot(law.flux(gradient_of(element, u_))[c],
                                        element.side_normal(side % mesh_.cells.corners));
        inflows_[facet * u_.components + c] += inflow;
        for (const Index node : facets()[facet]) {
            unexplained_[node * u_.components + c] -=
                inflow / static_cast<double>(facets().corners);
            fixed_measures_[node * u_.components + c] += size_of(facet);
        }
    }

    void add_unexplained(std::size_t facet, std::size_t c) {
        for (const Index node : facets()[facet]) {
            const std::size_t unknown = node * u_.components + c;
            inflows_[facet * u_.components + c] +=
                unexplained_[unknown] * size_of(facet) / fixed_measures_[unknown];
        }
    }

    const Problem& problem_;
    const Mesh& mesh_;
    const Field& u_;
    Boundaries boundaries_;
    Vector inflows_;
    /// By unknown: the part of its reaction that no facet has yet, and the size of its fixed
    /// facets.
    Vector unexplained_;
    Vector fixed_measures_;
};

} // namespace
} // namespace fem

std::map<Tag, std::vector<double>> boundary_inflows(const Problem& problem, const Mesh& solved) {
    const Field* u = find_field(solved.point_fields, "u");
    if (problem.time || u == nullptr ||
        u->values.size() != solved.points.size() * problem.components())
        throw InputError("inflows need a steady problem, and a mesh with its solution u");
    const fem::FacetInflows inflows(problem, solved, *u);
    std::map<fem::FacetKey, std::size_t> numbers;
    for (std::size_t facet = 0; facet < inflows.facets().size(); ++facet)
        numbers[fem::facet_key(inflows.facets()[facet])] = facet;

    std::map<Tag, std::vector<double>> totals;
    for (std::size_t facet = 0; facet < solved.facets.size(); ++facet) {
        const auto found = numbers.find(fem::facet_key(solved.facets[facet]));
        if (found == numbers.end())
            continue;
        std::vector<double>& total =
            totals.try_emplace(solved.facets.tags[facet], u->components).first->second;
        for (std::size_t c = 0; c < total.size(); ++c)
            total[c] += inflows(found->second, c);
    }
    return totals;
}

} // namespace trinest
