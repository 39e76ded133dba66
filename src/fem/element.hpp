#pragma once

#include "mesh/vectors.hpp"

namespace trinest::fem {

/// Barycentric coordinates, or any other numbers for the corners of a simplex.
using CornerValues = std::array<double, 4>;
using Tensor = std::array<Point, 3>;

inline Point times(const Tensor& tensor, const Point& vector) {
    return {mesh::dot(tensor[0], vector), mesh::dot(tensor[1], vector),
            mesh::dot(tensor[2], vector)};
}

struct QuadraturePoint {
    CornerValues shape;
    /// They add up to 1.
    double weight;
};

/// A rule for a simplex with so many corners: of degree 2, or if `precise` of degree 5.
std::span<const QuadraturePoint> quadrature(std::size_t corners, bool precise);

Point position_in(std::span<const Point> points, std::span<const Index> simplex,
                  const CornerValues& shape);

/// A linear triangle in the plane, or a linear tetrahedron.
struct Element {
    Element(std::span<const Point> points, std::span<const Index> cell);

    std::span<const Index> nodes;
    double measure = 0;
    /// Of each corner's hat function. Minus it points out through the opposite side.
    std::array<Point, 4> gradients{};

    std::size_t corners() const { return nodes.size(); }

    /// ∫ of the product of two hat functions.
    double mass(std::size_t i, std::size_t j) const {
        return measure * (i == j ? 2 : 1) / static_cast<double>(corners() * (corners() + 1));
    }

    /// The outward normal of the side opposite a corner, as long as that side is large.
    Point side_normal(std::size_t corner) const {
        return mesh::moved({}, gradients[corner], -measure * static_cast<double>(corners() - 1));
    }

    /// Of one component of a field.
    double value_of(const Field& field, std::size_t component, const CornerValues& shape) const;
    Point gradient_of(const Field& field, std::size_t component) const;
    CornerValues shape_at(std::span<const Point> points, const Point& position) const;
};

/// ∫ of each node's hat function.
std::vector<double> lumped_masses(const Mesh& mesh);

} // namespace trinest::fem
