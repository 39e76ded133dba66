#pragma once

#include "mesh/shapes.hpp"
#include "trinest/meshing/remesh.hpp"

#include <cmath>
#include <numbers>

namespace trinest::test {

/// [−1, 1]², of one material.
inline Mesh centred_square(Index n) {
    Mesh mesh = square_mesh(n);
    std::ranges::fill(mesh.cells.tags, 1);
    for (Point& p : mesh.points)
        p = {2 * p[0] - 1, 2 * p[1] - 1, 0};
    return mesh;
}

inline MetricFunction constant_metric(Metric metric) {
    return [metric](const Point&) { return metric; };
}

inline double wavy_layer(double sharpness, double along, double across) {
    return std::atan(sharpness * (across - 0.75 * std::sin(std::numbers::pi * along)));
}

// The published test functions.

inline double f0(const Point& p, double) {
    return wavy_layer(10, p[0], p[1]);
}
inline double f1(const Point& p, double) {
    return wavy_layer(50, p[0], p[1]) + p[0] * p[0] + p[1] * p[1];
}
inline double f4(const Point& p, double) {
    return wavy_layer(500, p[0], p[1]) + wavy_layer(100, p[1], p[0]) +
           10 * (p[0] * p[0] + p[1] * p[1]);
}
inline double f5(const Point& p, double) {
    return std::tanh(10 * (std::sin(5 * p[1]) - 2 * p[0])) + (p[0] + p[1]) * p[1] * p[1];
}

inline Field field_of(const Mesh& mesh, const ScalarFunction& function) {
    Field field{"u"};
    for (const Point& point : mesh.points)
        field.values.push_back(function(point, 0));
    return field;
}

inline Mesh adapted_square(const ScalarFunction& function, const RemeshOptions& options) {
    const Mesh square = centred_square(2);
    return remesh(square, hessian_metric(square, function), options).mesh;
}

inline double cell_count(const Mesh& mesh) {
    return static_cast<double>(mesh.cells.size());
}

} // namespace trinest::test
