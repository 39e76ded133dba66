#include "fem/laws.hpp"

#include "trinest/core/error.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace trinest::fem {
namespace {

[[noreturn]] void refuse_at(std::string_view what, const Point& position, double time) {
    throw InputError(fmt::format("{} at ({:g}, {:g}, {:g}), t = {:g}", what, position[0],
                                 position[1], position[2], time));
}

} // namespace

double evaluate(const Coefficient& coefficient, const Point& position, double time) {
    const double value = coefficient(position, time);
    if (!std::isfinite(value))
        refuse_at("a coefficient is not finite", position, time);
    return value;
}

double evaluate(const Coefficients& coefficients, std::size_t component, const Point& position,
                double time) {
    return component < coefficients.size() ? evaluate(coefficients[component], position, time) : 0;
}

const Material& material_of(const Problem& problem, Tag cell_tag) {
    const auto found = problem.materials.find(cell_tag);
    return found != problem.materials.end() ? found->second : problem.material;
}

Law::Law(const Problem& problem, const Material& material, const Point& position, double time)
    : is_elastic_(problem.equation == Equation::elasticity) {
    const std::size_t dimension = problem.mesh.dimension();
    if (!is_elastic_) {
        set_conductivity(material.conductivity, dimension, position, time);
        if (stiffness_ < 0 || (stiffness_ == 0 && !problem.time))
            refuse_at("the conductivity is not positive", position, time);
        return;
    }
    const double young = evaluate(material.young, position, time);
    const double poisson = evaluate(material.poisson, position, time);
    if (young <= 0 || poisson <= -1 || poisson >= 0.5)
        refuse_at("Young's modulus is not positive, or Poisson's ratio not between -1 and 0.5,",
                  position, time);
    is_plane_stress_ = dimension == 2 && !problem.plane_strain;
    stiffness_ = young / (1 + poisson);
    lambda_ = stiffness_ * poisson / (is_plane_stress_ ? 1 - poisson : 1 - 2 * poisson);
}

void Law::set_conductivity(const Coefficients& entries, std::size_t dimension,
                           const Point& position, double time) {
    Tensor& k = conductivity_;
    const bool is_matrix = entries.size() > dimension;
    for (std::size_t i = 0; i < entries.size(); ++i)
        k[is_matrix ? i / dimension : i][is_matrix ? i % dimension : i] =
            evaluate(entries[i], position, time);
    for (std::size_t axis = std::min(entries.size(), dimension); axis < 3; ++axis)
        k[axis][axis] = k[0][0];
    stiffness_ = std::min({k[0][0], k[1][1], k[2][2]});
    if (!is_matrix)
        return;
    if (std::hypot(k[0][1] - k[1][0], k[0][2] - k[2][0], k[1][2] - k[2][1]) >
        1e-9 * std::abs(k[0][0]))
        refuse_at("the conductivity is not symmetric", position, time);
    if (k[0][0] * k[1][1] <= k[0][1] * k[1][0] || mesh::dot(k[0], mesh::cross(k[1], k[2])) <= 0)
        refuse_at("the conductivity is not positive definite", position, time);
}

bool Law::is_uniform(const Material& material) {
    return material.young.is_constant() && material.poisson.is_constant() &&
           std::all_of(material.conductivity.begin(), material.conductivity.end(),
                       [](const Coefficient& entry) { return entry.is_constant(); });
}

Tensor Law::flux(const Tensor& gradient) const {
    if (!is_elastic_)
        return {times(conductivity_, gradient[0])};
    const double swelling = gradient[0][0] + gradient[1][1] + gradient[2][2];
    Tensor stress{};
    for (std::size_t i = 0; i < 3; ++i)
        for (std::size_t j = 0; j < 3; ++j)
            stress[i][j] = stiffness_ * (gradient[i][j] + gradient[j][i]) / 2 +
                           (i == j ? lambda_ * swelling : 0);
    if (is_plane_stress_)
        stress[2][2] = 0;
    return stress;
}

double Law::von_mises(const Tensor& gradient) const {
    Tensor deviator = flux(gradient);
    const double pressure = (deviator[0][0] + deviator[1][1] + deviator[2][2]) / 3;
    double squares = 0;
    for (std::size_t i = 0; i < 3; ++i) {
        deviator[i][i] -= pressure;
        squares += mesh::dot(deviator[i], deviator[i]);
    }
    return std::sqrt(1.5 * squares);
}

Tensor gradient_of(const Element& element, const Field& u) {
    Tensor gradient{};
    for (std::size_t c = 0; c < u.components; ++c)
        gradient[c] = element.gradient_of(u, c);
    return gradient;
}

} // namespace trinest::fem
