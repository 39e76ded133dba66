#include "fem/equations.hpp"

#include "fem/boundaries.hpp"
#include "fem/convection.hpp"
#include "fem/indicators.hpp"
#include "fem/laws.hpp"
#include "fem/stepping.hpp"

#include <algorithm>
#include <cmath>

namespace trinest::fem {
namespace {

/// A mesh that tells only its dimension.
Mesh empty_like(const Mesh& mesh) {
    return {.cells = {mesh.cells.corners}, .facets = {mesh.facets.corners}};
}

void add_reaction(Problem& problem, double rate) {
    const auto add_to = [rate](Material& material) {
        material.reaction =
            ScalarFunction([rate, own = material.reaction](const Point& position, double time) {
                return rate + own(position, time);
            });
    };
    add_to(problem.material);
    for (auto& entry : problem.materials)
        add_to(entry.second);
}

} // namespace

Problem uncoupled(const Problem& problem, const CoupledField& field) {
    Problem part{.mesh = empty_like(problem.mesh),
                 .equation =
                     field.velocity.empty() ? Equation::diffusion : Equation::convection_diffusion,
                 .material = field.material,
                 .velocity = field.velocity,
                 .boundaries = field.boundaries,
                 .time = problem.time,
                 .solver = problem.solver};
    if (part.time)
        part.time->initial = field.initial;
    return part;
}

Equations::Equations(const Problem& problem)
    : problem_(problem), part_components_(problem.components()), parts_{problem} {
    parts_[0].mesh = empty_like(problem.mesh);
    for (const CoupledField& field : problem.coupled) {
        parts_.push_back(uncoupled(problem, field));
        add_reaction(parts_.back(), field.exchange);
        add_reaction(parts_.front(), field.exchange);
    }
}

Field Equations::part_of(const Field& state, std::size_t part) const {
    if (parts_.size() == 1)
        return state;
    Field field{part == 0 ? state.name : problem_.coupled[part - 1].name};
    for (std::size_t i = part; i < state.values.size(); i += parts_.size())
        field.values.push_back(state.values[i]);
    return field;
}

void Equations::set_part(Field& state, std::size_t part, const Field& values) const {
    for (std::size_t i = 0; i < values.values.size(); ++i)
        state.values[i * parts_.size() + part] = values.values[i];
}

std::vector<Field> Equations::split(const Field& state) const {
    std::vector<Field> fields(parts_.size());
    for (std::size_t part = 0; part < parts_.size(); ++part)
        fields[part] = part_of(state, part);
    return fields;
}

Vector Equations::supply_to(std::size_t part, const Field& state) const {
    if (parts_.size() == 1)
        return {};
    Vector supply(state.values.size() / parts_.size());
    for (std::size_t other = 0; other < parts_.size(); ++other)
        if ((part == 0) != (other == 0))
            add_scaled(supply, problem_.coupled[std::max(part, other) - 1].exchange,
                       part_of(state, other).values);
    return supply;
}

void Equations::set_initial_values(const Mesh& mesh, Field& state) const {
    for (std::size_t i = 0; i < state.values.size(); ++i)
        state.values[i] =
            evaluate(parts_[i % parts_.size()].time->initial, mesh.points[i / state.components], 0);
}

void Equations::set_fixed_values(const Mesh& mesh, double time, Field& state) const {
    for (std::size_t part = 0; part < parts_.size(); ++part) {
        const Boundaries boundaries(parts_[part], mesh, time);
        for (std::size_t i = 0; i < boundaries.fixed.size(); ++i)
            if (boundaries.fixed[i])
                state.values[i * parts_.size() + part] = boundaries.fixed_values[i];
    }
}

double Equations::longest_step(const Mesh& mesh, double time) const {
    double longest = INFINITY;
    for (const Problem& part : parts_)
        if (part.equation == Equation::convection_diffusion)
            longest = std::min(longest, stable_step(part, mesh, time));
    return longest;
}

int Equations::advance(const Mesh& mesh, const ParentEdges& parents, const Field& before,
                       double time, double step, Field& state) const {
    int cycles = 0;
    for (std::size_t part = 0; part < parts_.size(); ++part) {
        Field after = part_of(state, part);
        cycles = std::max(cycles, solve_step(parts_[part], mesh, parents, part_of(before, part),
                                             supply_to(part, state), time, step, after));
        set_part(state, part, after);
    }
    return cycles;
}

Vector Equations::indicators(Indicator indicator, const Mesh& mesh, const Field& state,
                             const Field* rate, double time) const {
    Vector total(mesh.cells.size());
    for (std::size_t part = 0; part < parts_.size(); ++part) {
        const NodalTerms terms{.rate = rate != nullptr ? part_of(*rate, part) : Field{},
                               .supply = {.name = {}, .values = supply_to(part, state)}};
        const Vector own =
            error_indicators(parts_[part], indicator, mesh, part_of(state, part), terms, time);
        for (std::size_t cell = 0; cell < total.size(); ++cell)
            total[cell] = part == 0 ? own[cell] : std::hypot(total[cell], own[cell]);
    }
    return total;
}

} // namespace trinest::fem
