#include "io/mesh/polygon.hpp"

#include "mesh/vectors.hpp"

#include <algorithm>

namespace trinest::io {
namespace {

using Ear = std::array<Index, 3>;

/// Whether a corner turns the polygon's way, and cutting it off leaves every other corner outside.
bool can_cut(std::span<const Point> points, std::span<const Index> ring, const Ear& ear,
             const Point& normal) {
    const auto turn = [&](Index a, Index b, Index c) {
        return mesh::dot(mesh::triangle_normal(points[a], points[b], points[c]), normal);
    };
    // Corners that are straight but for round-off count as straight.
    const double margin =
        1e-9 * mesh::length(normal) * mesh::squared_distance(points[ear[0]], points[ear[2]]);
    return turn(ear[0], ear[1], ear[2]) > margin && std::ranges::none_of(ring, [&](Index other) {
               return std::ranges::count(ear, other) == 0 &&
                      turn(ear[0], ear[1], other) >= -margin &&
                      turn(ear[1], ear[2], other) >= -margin &&
                      turn(ear[2], ear[0], other) >= -margin;
           });
}

} // namespace

std::vector<std::array<Index, 3>> triangulate_polygon(std::span<const Point> points,
                                                      std::vector<Index> ring) {
    Point normal{};
    for (std::size_t i = 2; i < ring.size(); ++i)
        normal = mesh::moved(
            normal, mesh::triangle_normal(points[ring[0]], points[ring[i - 1]], points[ring[i]]),
            1);
    const auto ear_at = [&](std::size_t i) {
        return Ear{ring[(i + ring.size() - 1) % ring.size()], ring[i], ring[(i + 1) % ring.size()]};
    };
    std::vector<Ear> triangles;
    while (ring.size() > 3) {
        // Takes the shortest cut. If a degenerate polygon has none, the validity check will say so.
        std::size_t best = 0;
        double shortest = -1;
        for (std::size_t i = 0; i < ring.size(); ++i) {
            const Ear ear = ear_at(i);
            const double cut = mesh::squared_distance(points[ear[0]], points[ear[2]]);
            if ((shortest < 0 || cut < shortest) && can_cut(points, ring, ear, normal)) {
                best = i;
                shortest = cut;
            }
        }
        triangles.push_back(ear_at(best));
        ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(best));
    }
    triangles.push_back(ear_at(1));
    return triangles;
}

} // namespace trinest::io
