#pragma once

#include "mesh/shapes.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace trinest::test {

/// A mesh with the scheme to refine it by.
struct Subject {
    std::string name;
    Mesh mesh;
    Scheme scheme = Scheme::standard;
};

/// One uneven mesh for each kind of cell and scheme.
inline std::vector<Subject> subjects(unsigned seed = 1) {
    const Mesh square = jiggled(square_mesh(2), 0.15, seed);
    const Mesh cube = jiggled(cube_mesh(2), 0.08, seed);
    return {{"Rivara", square, Scheme::standard},
            {"four-way", square, Scheme::regular},
            {"surface", box_surface(2), Scheme::standard},
            {"bisected surface", box_surface(2), Scheme::bisection},
            {"eight-way", cube, Scheme::standard},
            {"marked tetrahedra", cube, Scheme::bisection}};
}

using PointFunction = std::function<double(const Point&)>;

inline Field sampled(std::span<const Point> points, const PointFunction& function) {
    Field field{"u"};
    for (const Point& point : points)
        field.values.push_back(function(point));
    return field;
}

inline double affine(const Point& p) {
    return 1 + 2 * p[0] - 3 * p[1] + 0.5 * p[2];
}

inline PointFunction bump_at(const Point& centre) {
    return [centre](const Point& p) {
        const double distance = std::hypot(p[0] - centre[0], p[1] - centre[1], p[2] - centre[2]);
        return std::exp(-12 * distance * distance);
    };
}

inline std::vector<Index> derefine_to(Hierarchy& hierarchy, const PointFunction& function,
                                      const Tolerance& tolerance) {
    return hierarchy.derefine(sampled(hierarchy.points(), function), {.tolerance = tolerance});
}

inline RefineReport refine_leaf(Hierarchy& hierarchy, Index leaf, Mark mark = Mark::full) {
    return hierarchy.refine(std::array{leaf}, mark);
}

/// Marks a few leaves at random, half of them in a row so that some places grow deep.
inline void refine_at_random(Hierarchy& hierarchy, std::mt19937& random) {
    std::vector<Mark> marks(hierarchy.leaf_count());
    const std::size_t start = random();
    for (std::size_t i = 0; i < 6; ++i)
        marks[(i % 2 == 0 ? start + i : random()) % marks.size()] =
            random() % 2 == 0 ? Mark::full : Mark::bisect;
    hierarchy.refine(marks);
}

inline Hierarchy randomly_refined(const Subject& subject, int rounds, unsigned seed = 1) {
    Hierarchy hierarchy(subject.mesh, subject.scheme);
    std::mt19937 random(seed);
    for (int round = 0; round < rounds; ++round)
        refine_at_random(hierarchy, random);
    return hierarchy;
}

inline std::set<Point> point_set(std::span<const Point> points) {
    return {points.begin(), points.end()};
}

inline bool same_simplices(const Simplices& a, const Simplices& b) {
    return a.points == b.points && a.tags == b.tags;
}

inline bool same_mesh(const Mesh& a, const Mesh& b) {
    return a.points == b.points && same_simplices(a.cells, b.cells) &&
           same_simplices(a.facets, b.facets);
}

/// What no refinement or derefinement may change. A hanging node would add to the boundary.
class Invariants {
public:
    explicit Invariants(const Mesh& initial) : measures_(measures_of(initial)) {}

    void require_kept_by(const Mesh& mesh) const {
        REQUIRE_NOTHROW(check_mesh(mesh));
        const std::vector<double> measures = measures_of(mesh);
        REQUIRE_THAT(measures, Catch::Approx(measures_).epsilon(1e-10));
    }

private:
    static std::vector<double> measures_of(const Mesh& mesh) {
        std::vector<double> measures = {total_measure(mesh.points, boundary_facets(mesh))};
        for (const Simplices* simplices : {&mesh.cells, &mesh.facets}) {
            std::map<Tag, double> by_tag;
            for (std::size_t i = 0; i < simplices->size(); ++i)
                by_tag[simplices->tags[i]] += measure(mesh.points, (*simplices)[i]);
            for (const auto& [tag, total] : by_tag)
                measures.insert(measures.end(), {static_cast<double>(tag), total});
        }
        return measures;
    }

    std::vector<double> measures_;
};

} // namespace trinest::test
