#include "meshing/plane/polish.hpp"

#include "meshing/delaunay.hpp"
#include "meshing/plane/improve.hpp"

namespace trinest::meshing {
namespace {

double smallest_sine_around(const Triangulation& mesh, Index vertex, Vec2 position) {
    double least = 1;
    for (const Index edge : mesh.fan(vertex)) {
        const auto [_, a, b] = mesh.points_from(edge);
        least = std::min(least, smallest_sine(position, a, b));
    }
    return least;
}

/// Raises the smallest angle of a vertex's triangles by a compass search, until it is ample.
void widen_angles_at(Triangulation& mesh, Index vertex) {
    if (!is_interior(mesh, vertex))
        return;
    const double ample = std::sin((promised_angle + 5) * degree);
    Vec2 best = mesh.point(vertex);
    double best_sine = smallest_sine_around(mesh, vertex, best);
    Vec2 step = 0.15 * (mesh.point(mesh.target(*mesh.fan(vertex))) - best);
    for (int trial = 0; trial < 60 && best_sine < ample; ++trial) {
        const double sine = smallest_sine_around(mesh, vertex, best + step);
        if (sine > best_sine) {
            best += step;
            best_sine = sine;
        } else {
            // A little shorter, and turned by about the golden angle.
            step = -0.69 * step + 0.63 * perpendicular(step);
        }
    }
    if (mesh.can_move(vertex, best))
        mesh.move(vertex, best);
}

bool touches_tip(const Outline& outline, Vec2 p) {
    return std::any_of(outline.tips.begin(), outline.tips.end(), [&](const SizeSource& tip) {
        return distance(p, tip.position) < 0.999 * tip.size;
    });
}

bool is_thin(const Outline& outline, Index triangle) {
    static const double least_sine = std::sin((promised_angle + 0.01) * degree);
    if (!outline.mesh.is_inside(triangle))
        return false;
    const auto [a, b, c] = outline.mesh.points_from(3 * triangle);
    return smallest_sine(a, b, c) < least_sine && !touches_tip(outline, a) &&
           !touches_tip(outline, b) && !touches_tip(outline, c);
}

/// A constrained edge near a location that sees the point under an obtuse angle, or that hides it.
Index encroached_edge(const Triangulation& mesh, Vec2 p, Location location) {
    if (location.kind == Location::Kind::blocked)
        return location.edge;
    for (const Index edge : edges_of(triangle_of(location.edge))) {
        const Index entry = mesh.is_constrained(edge) ? edge : mesh.twin(edge);
        for (const Index side : edges_of(triangle_of(entry))) {
            const auto [a, b, c] = mesh.points_from(side);
            if (mesh.is_constrained(side) &&
                dot(a - p, b - p) < -0.2 * distance(a, p) * distance(b, p))
                return side;
        }
    }
    return none;
}

/// Adds a thin triangle's circumcentre, or halves the edge on a curve that it would crowd (Ruppert,
/// "A Delaunay refinement algorithm for quality 2-dimensional mesh generation", 1995).
Index refine_thin_triangle(Outline& outline, const Layout& layout, Index triangle) {
    Triangulation& mesh = outline.mesh;
    const auto [a, b, c] = mesh.points_from(3 * triangle);
    const Vec2 centre = circumcentre(a, b, c);
    if (!(distance(a, centre) > 100 * layout.resolution && distance(a, centre) < 1e40))
        return none;
    const Location location = locate(mesh, centre, triangle, Walk::up_to_constraints);
    const Index edge = encroached_edge(mesh, centre, location);
    if (edge == none)
        return insert_point(mesh, centre, location);
    const auto [from, to, apex] = mesh.points_from(edge);
    const Vec2 middle = layout.paths[layout.pieces[mesh.edge_tag(edge)].path].halfway(from, to);
    if (touches_tip(outline, midpoint(from, to)) || !mesh.can_split(edge, middle))
        return none;
    return insert_point(mesh, middle, {Location::Kind::edge, edge});
}

} // namespace

void raise_quality(Triangulation& mesh, bool may_flip) {
    // Most of a large mesh is as good as equilateral already.
    constexpr double good_enough = 0.995;
    for (int sweep = 0; sweep < 8; ++sweep) {
        std::vector<bool> wanted(mesh.vertex_slots());
        for (Index triangle = 0; triangle < mesh.triangle_slots(); ++triangle) {
            if (!mesh.is_inside(triangle))
                continue;
            const auto [a, b, c] = mesh.points_from(3 * triangle);
            if (shape_quality(a, b, c) < good_enough)
                for (const Index vertex : mesh.corners(triangle))
                    wanted[vertex] = true;
        }
        for (Index vertex = 0; vertex < mesh.vertex_slots(); ++vertex)
            if (wanted[vertex] && mesh.is_free(vertex))
                improve_shapes_at(mesh, vertex);
    }
    if (may_flip)
        make_delaunay(mesh);
}

std::vector<Index> find_thin_triangles(const Outline& outline) {
    std::vector<Index> thin;
    for (Index triangle = 0; triangle < outline.mesh.triangle_slots(); ++triangle)
        if (is_thin(outline, triangle))
            thin.push_back(triangle);
    return thin;
}

void remove_small_angles(Outline& outline, const Layout& layout, bool may_flip) {
    Triangulation& mesh = outline.mesh;
    const std::size_t most_vertices = 2 * std::size_t{mesh.vertex_slots()} + 1000;
    for (int round = 0; round < 60 && mesh.vertex_slots() < most_vertices; ++round) {
        const std::vector<Index> thin = find_thin_triangles(outline);
        if (thin.empty())
            return;
        for (const Index triangle : thin) {
            for (const Index vertex : mesh.corners(triangle))
                widen_angles_at(mesh, vertex);
            // Moving alone gets every other round, because it costs no vertices.
            if (round % 2 == 0 || !is_thin(outline, triangle))
                continue;
            const Index added = refine_thin_triangle(outline, layout, triangle);
            if (added == none)
                continue;
            for (const Index edge : mesh.fan(added))
                if (is_interior(mesh, mesh.target(edge)))
                    improve_shapes_at(mesh, mesh.target(edge));
            if (is_interior(mesh, added))
                improve_shapes_at(mesh, added);
        }
        if (may_flip)
            make_delaunay(mesh);
    }
}

} // namespace trinest::meshing
