#pragma once

#include "meshing/triangulation.hpp"

#include <optional>

// Point location, and the edits that keep a triangulation constrained Delaunay.
namespace trinest::meshing {

struct Location {
    enum class Kind {
        /// Strictly inside the triangle of `edge`.
        triangle,
        /// Between the ends of `edge`.
        edge,
        /// At the origin of `edge`.
        vertex,
        /// Beyond `edge`, which the walk may not cross.
        blocked,
    };
    Kind kind = Kind::blocked;
    Index edge = none;
};

enum class Walk { across_constraints, up_to_constraints };

/// Walks from a triangle to a point. The boundary always blocks the way, so in a mesh that is not
/// convex the walk should start near the point.
Location locate(const Triangulation& mesh, Vec2 position, Index start_triangle,
                Walk walk = Walk::across_constraints);

/// Whether the edge is constrained, or its triangle's circle does not hold the vertex across it.
bool is_locally_delaunay(const Triangulation& mesh, Index edge);

/// Flips edges until all are locally Delaunay.
void make_delaunay(Triangulation& mesh);
/// The same, where only the edges given can be wrong.
void make_delaunay(Triangulation& mesh, std::vector<Index> suspects);
/// The same after a vertex was added. Every triangle that changes ends up in its fan.
void make_delaunay_around(Triangulation& mesh, Index vertex);

/// Adds a point at a location that is not blocked, and returns its vertex, which may be an old one.
Index insert_point(Triangulation& mesh, Vec2 position, Location location);

/// Adds points to a convex triangulation, in an order that takes O(n log n) time, and returns the
/// vertex of each.
std::vector<Index> insert_points(Triangulation& mesh, std::span<const Vec2> positions);

/// A triangulation of nothing but `outside`, with room around the box for points to be inserted.
Triangulation surroundings_of(const Box& box);

/// What the straight line from one vertex to another meets on its way.
struct Crossing {
    /// The edges that it crosses, in order. It stops after a constrained one.
    std::vector<Index> edges{};
    /// The vertex where it stops, unless that is at a constrained edge or it leaves the mesh.
    Index end = none;
};

Crossing trace_segment(const Triangulation& mesh, Index from, Index to);

/// Flips the crossed edges, which must all be unconstrained, until the segment is an edge. Returns
/// the edges of the triangles that changed.
std::vector<Index> recover_segment(Triangulation& mesh, Index from, Index to,
                                   std::span<const Index> crossed);

/// Makes a constrained edge between two vertices off the boundary. If a vertex or a constrained
/// edge is in the way, changes nothing and returns that crossing.
std::optional<Crossing> insert_segment(Triangulation& mesh, Index from, Index to, Tag tag);

/// Numbers the faces, which are the sets of triangles that constrained edges separate, from zero.
/// Returns the face of each triangle.
std::vector<Index> find_faces(const Triangulation& mesh);

} // namespace trinest::meshing
