#pragma once

#include "meshing/vec2.hpp"
#include "trinest/meshing/metric.hpp"

// Arithmetic on symmetric 2 × 2 matrices, which need not be definite on their way to a metric.
namespace trinest::meshing {

inline constexpr Metric zero_tensor{0, 0, 0};

inline Metric plus(const Metric& a, const Metric& b) {
    return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
}
inline Metric times(double factor, const Metric& m) {
    return {factor * m.xx, factor * m.xy, factor * m.yy};
}
inline Metric mean(const Metric& a, const Metric& b) {
    return times(0.5, plus(a, b));
}
inline double determinant(const Metric& m) {
    return m.xx * m.yy - m.xy * m.xy;
}
inline Vec2 applied(const Metric& m, Vec2 e) {
    return {m.xx * e.x + m.xy * e.y, m.xy * e.x + m.yy * e.y};
}
inline double squared_length(const Metric& m, Vec2 e) {
    return dot(e, applied(m, e));
}

/// The matrix with the same eigenvectors, and `change` of each eigenvalue.
template <class Change>
Metric with_eigenvalues(const Metric& m, const Change& change) {
    const double centre = (m.xx + m.yy) / 2;
    const double half_gap = (m.xx - m.yy) / 2;
    const double radius = std::sqrt(half_gap * half_gap + m.xy * m.xy);
    const double high = change(centre + radius);
    const double low = change(centre - radius);
    if (radius == 0)
        return {high, 0, high};
    const double stretch = (high - low) / (2 * radius);
    return {low + stretch * (radius + half_gap), stretch * m.xy,
            low + stretch * (radius - half_gap)};
}

/// The metric of the largest ellipse within those of both: nothing is shorter under it.
inline Metric intersection(const Metric& a, const Metric& b) {
    // The eigenvalues of a⁻¹b tell by how much b is the stricter, along two common axes.
    const double half_trace = (a.yy * b.xx - 2 * a.xy * b.xy + a.xx * b.yy) / (2 * determinant(a));
    if (half_trace <= 0.5)
        return a;
    const double gap =
        std::sqrt(std::max(half_trace * half_trace - determinant(b) / determinant(a), 0.0));
    const double high = half_trace + gap;
    const double low = half_trace - gap;
    if (high <= 1 || low >= 1)
        return high <= 1 ? a : b;
    return plus(a, times((high - 1) / (high - low), plus(b, times(-low, a))));
}

/// The mean ratio under a metric: 1 if equilateral, and negative if clockwise.
inline double metric_quality(const Metric& m, Vec2 a, Vec2 b, Vec2 c) {
    return 2 * std::numbers::sqrt3 * cross(b - a, c - a) * std::sqrt(determinant(m)) /
           (squared_length(m, b - a) + squared_length(m, c - b) + squared_length(m, a - c));
}

inline double deformity(const Metric& m, Vec2 a, Vec2 b, Vec2 c) {
    const double k = std::max(1 / metric_quality(m, a, b, c), 1.0);
    return k + std::sqrt(k * k - 1);
}

inline Vec2 in_plane(const Point& point) {
    return {point[0], point[1]};
}
inline Point in_space(Vec2 point) {
    return {point.x, point.y, 0};
}

/// Integrates along a segment, by two-point Gauss on equal panels. `metric` takes a Vec2.
template <class MetricAt>
double integrated_length(const MetricAt& metric, Vec2 from, Vec2 to, int panels) {
    constexpr double offset = 0.5 / std::numbers::sqrt3;
    const Vec2 step = (to - from) / panels;
    double length = 0;
    for (int panel = 0; panel < panels; ++panel)
        for (const double node : {0.5 - offset, 0.5 + offset})
            length += std::sqrt(squared_length(metric(from + (panel + node) * step), step)) / 2;
    return length;
}

} // namespace trinest::meshing
