#include "fem/assembly.hpp"

#include "fem/laws.hpp"
#include "trinest/core/error.hpp"
#include "trinest/mesh/geometry.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trinest::fem {
namespace {

void add_stiffness(const Element& element, const Law& law, Index components, SparseMatrix& matrix) {
    for (std::size_t j = 0; j < element.corners(); ++j)
        for (Index from = 0; from < components; ++from)
            for (Index to = 0; to < components; ++to) {
                const Point flux = law.flux(to, from, element.gradients[j]);
                for (std::size_t i = 0; i < element.corners(); ++i)
                    matrix.at(element.nodes[j] * components + from,
                              element.nodes[i] * components + to) +=
                        element.measure * mesh::dot(flux, element.gradients[i]);
            }
}

void add_mass(const Element& element, double weight, SparseMatrix& matrix) {
    for (std::size_t i = 0; weight != 0 && i < element.corners(); ++i)
        for (std::size_t j = 0; j < element.corners(); ++j)
            matrix.at(element.nodes[i], element.nodes[j]) += weight * element.mass(i, j);
}

void add_source(const Mesh& mesh, const Element& element, const Coefficients& source, double time,
                Vector& load) {
    for (std::size_t c = 0; c < source.size(); ++c) {
        if (source[c].is_constant()) {
            const double share =
                source[c]({}, 0) * element.measure / static_cast<double>(element.corners());
            for (const Index node : element.nodes)
                load[node * source.size() + c] += share;
            continue;
        }
        for (const QuadraturePoint& point : quadrature(element.corners(), false)) {
            const double amount =
                element.measure * point.weight *
                evaluate(source[c], position_in(mesh.points, element.nodes, point.shape), time);
            for (std::size_t i = 0; i < element.corners(); ++i)
                load[element.nodes[i] * source.size() + c] += amount * point.shape[i];
        }
    }
}

void add_point_source(const Mesh& mesh, const PointSource& source, double time, Vector& load) {
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        const CornerValues shape = element.shape_at(mesh.points, source.at);
        if (*std::min_element(shape.begin(), shape.end()) < -1e-9)
            continue;
        for (std::size_t c = 0; c < source.strength.size(); ++c)
            for (std::size_t i = 0; i < element.corners(); ++i)
                load[element.nodes[i] * source.strength.size() + c] +=
                    shape[i] * evaluate(source.strength[c], source.at, time);
        return;
    }
    throw InputError(fmt::format("the point source at ({:g}, {:g}, {:g}) is outside the mesh",
                                 source.at[0], source.at[1], source.at[2]));
}

} // namespace

SteadySystem assemble(const Problem& problem, const Mesh& mesh, double time) {
    const auto components = static_cast<Index>(problem.components());
    SteadySystem system{zero_matrix(mesh.cells, mesh.points.size(), components),
                        Vector(mesh.points.size() * components)};
    std::optional<Law> law;
    const Material* uniform_material = nullptr;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        const Material& material = material_of(problem, mesh.cells.tags[cell]);
        const Point centre = centroid(mesh.points, element.nodes);
        if (&material != uniform_material) {
            law.emplace(problem, material, centre, time);
            uniform_material = Law::is_uniform(material) ? &material : nullptr;
        }
        add_stiffness(element, *law, components, system.stiffness);
        if (components == 1)
            add_mass(element, evaluate(material.reaction, centre, time), system.stiffness);
        add_source(mesh, element, material.source, time, system.load);
    }
    for (const PointSource& source : problem.point_sources)
        add_point_source(mesh, source, time, system.load);
    return system;
}

SparseMatrix mass_matrix(const Problem& problem, const Mesh& mesh, double time,
                         SparseMatrix pattern) {
    std::fill(pattern.values.begin(), pattern.values.end(), 0);
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        const double capacity = evaluate(material_of(problem, mesh.cells.tags[cell]).capacity,
                                         centroid(mesh.points, element.nodes), time);
        if (capacity < 0)
            throw InputError("the capacity is negative");
        add_mass(element, capacity, pattern);
    }
    return pattern;
}

void add_diffusion(const Element& element, const Tensor& conductivity, SparseMatrix& matrix) {
    for (std::size_t i = 0; i < element.corners(); ++i) {
        const Point flux = times(conductivity, element.gradients[i]);
        for (std::size_t j = 0; j < element.corners(); ++j)
            matrix.at(element.nodes[i], element.nodes[j]) +=
                element.measure * mesh::dot(flux, element.gradients[j]);
    }
}

void add_nodal_source(const Mesh& mesh, const Vector& source, Vector& load) {
    for (std::size_t cell = 0; !source.empty() && cell < mesh.cells.size(); ++cell) {
        const Element element(mesh.points, mesh.cells[cell]);
        for (std::size_t i = 0; i < element.corners(); ++i)
            for (std::size_t j = 0; j < element.corners(); ++j)
                load[element.nodes[i]] += element.mass(i, j) * source[element.nodes[j]];
    }
}

} // namespace trinest::fem
