#pragma once

#include "trinest/mesh/mesh.hpp"

// Quality is the mean ratio: 4√3·area / Σ edge² for a triangle, and 12·(3·volume)^⅔ / Σ edge² for
// a tetrahedron. It is 1 for a regular cell of any size, and 0 for a flat or inverted one.
namespace trinest {

/// The quality of each cell. The triangles of a surface are never inverted.
std::vector<double> cell_qualities(const Mesh& mesh);

struct QualitySummary {
    double minimum = 0;
    double mean = 0;
    Index worst_cell = 0;
    /// The cells that are flat or inverted.
    std::size_t inverted = 0;
    /// In degrees: between the edges of a triangle, or between the faces of a tetrahedron.
    double smallest_angle = 0;
    double largest_angle = 0;
    /// The cells with a quality in [0, 0.1), [0.1, 0.2), ... [0.9, 1].
    std::array<std::size_t, 10> histogram{};
};

QualitySummary summarise_quality(const Mesh& mesh);

} // namespace trinest
