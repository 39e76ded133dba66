#pragma once

#include "fem/element.hpp"
#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// Throws InputError, with the place, if the value is not finite.
double evaluate(const Coefficient& coefficient, const Point& position, double time);
/// Zero past the end of the list.
double evaluate(const Coefficients& coefficients, std::size_t component, const Point& position,
                double time);

const Material& material_of(const Problem& problem, Tag cell_tag);

/// How flux, or stress, follows from the gradient of u at one place.
class Law {
public:
    /// Throws InputError, with the place, if the material is not a physical one.
    Law(const Problem& problem, const Material& material, const Point& position, double time);

    /// Whether it is the same everywhere in the material.
    static bool is_uniform(const Material& material);

    /// Each row is of one component of u.
    Tensor flux(const Tensor& gradient) const;
    /// The flux of component `to` when only component `from` has a gradient.
    Point flux(std::size_t to, std::size_t from, const Point& gradient) const {
        if (!is_elastic_)
            return times(conductivity_, gradient);
        Tensor whole{};
        whole[from] = gradient;
        return flux(whole)[to];
    }

    /// The least conductivity along an axis, or twice the shear modulus.
    double stiffness() const { return stiffness_; }
    double von_mises(const Tensor& gradient) const;

private:
    void set_conductivity(const Coefficients& entries, std::size_t dimension, const Point& position,
                          double time);

    bool is_elastic_;
    bool is_plane_stress_ = false;
    Tensor conductivity_{};
    double lambda_ = 0;
    double stiffness_ = 0;
};

Tensor gradient_of(const Element& element, const Field& u);

} // namespace trinest::fem
