#include "bench.hpp"
#include "subjects.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace trinest::bench {
namespace {

/// The unit box with its points moved off their lattice, so that edges do not tie.
Mesh rough_box(std::size_t dimension, Index n) {
    Mesh mesh = unit_box(dimension, n);
    std::mt19937 random(1);
    for (Point& point : mesh.points)
        for (std::size_t axis = 0; axis < dimension; ++axis)
            point[axis] += 0.15 / n * (static_cast<double>(random()) / 0x1p31 - 1);
    return mesh;
}

Mesh hilly_surface(Index n) {
    Mesh mesh = rough_box(2, n);
    for (Point& point : mesh.points)
        point[2] = 0.1 * std::sin(5 * point[0]) * std::cos(4 * point[1]);
    return mesh;
}

/// The signed distance from a circle or sphere that crosses the mesh.
double from_front(const Point& point) {
    return std::hypot(point[0], point[1], point[2]) - 0.8;
}

Field front_field(const Hierarchy& hierarchy) {
    Field field{"u"};
    field.values.reserve(hierarchy.node_count());
    for (const Point& point : hierarchy.points())
        field.values.push_back(std::tanh(20 * from_front(point)));
    return field;
}

/// Times some runs of the same change, in millions of leaves gained or lost in a second.
class LeafRates {
public:
    static constexpr int runs = 3;

    void time(Hierarchy& hierarchy, const std::function<void()>& change) {
        const auto before = static_cast<double>(hierarchy.leaf_count());
        const double seconds = best_seconds(1, change);
        rates_.push_back(std::abs(static_cast<double>(hierarchy.leaf_count()) - before) / seconds /
                         1e6);
    }

    void time_derefinement(Hierarchy& hierarchy, Rule rule) {
        const Field field = front_field(hierarchy);
        time(hierarchy, [&] { hierarchy.derefine(field, {.tolerance = {0.02, rule}}); });
    }

    double first() const { return rates_.front(); }
    double best() const { return std::ranges::max(rates_); }

private:
    std::vector<double> rates_;
};

/// The mean time to refine one leaf, picked at random, in microseconds.
double single_leaf_microseconds(Hierarchy& hierarchy) {
    constexpr int calls = 200;
    std::mt19937 random(1);
    const double seconds = best_seconds(1, [&] {
        for (int call = 0; call < calls; ++call)
            hierarchy.refine(std::array{static_cast<Index>(random() % hierarchy.leaf_count())},
                             Mark::full);
    });
    return 1e6 * seconds / calls;
}

struct NestedCase {
    Mesh initial;
    Scheme scheme = Scheme::standard;
    /// The uniform refinements that give about ten million leaves.
    int levels = 0;
};

void print_uniform_row(const NestedCase& subject, int levels) {
    LeafRates refining;
    LeafRates bounded;
    LeafRates thesis;
    double single = 0;
    std::size_t left = 0;
    for (int run = 0; run < LeafRates::runs; ++run) {
        Hierarchy hierarchy(subject.initial, subject.scheme);
        refining.time(hierarchy, [&] { hierarchy.refine_uniformly(levels); });
        single = single_leaf_microseconds(hierarchy);
        if (run == 0)
            thesis.time_derefinement(hierarchy, Rule::thesis);
        else
            bounded.time_derefinement(hierarchy, Rule::bounded);
        left = hierarchy.leaf_count();
    }
    const std::size_t leaves = subject.initial.cells.size()
                               << (subject.initial.dimension() * levels);
    fmt::print("| {} | {:.1f} | {:.1f} | {:.1f} | {:.1f} | {} | {:.0f} | {:.0f} |\n", leaves,
               refining.best(), refining.first(), bounded.best(), thesis.best(), left,
               peak_megabytes() * 1e6 / static_cast<double>(leaves), single);
}

/// The marks that refine the cells across the front, step after step, until there are enough.
std::vector<std::vector<Mark>> marks_along_front(const NestedCase& subject, std::size_t leaves) {
    std::vector<std::vector<Mark>> steps;
    for (Hierarchy hierarchy(subject.initial, subject.scheme); hierarchy.leaf_count() < leaves;) {
        const Mesh mesh = hierarchy.mesh();
        std::vector<Mark>& marks = steps.emplace_back(mesh.cells.size());
        for (std::size_t i = 0; i < marks.size(); ++i)
            if (std::abs(from_front(centroid(mesh.points, mesh.cells[i]))) <
                diameter(mesh.points, mesh.cells[i]) / 4)
                marks[i] = Mark::full;
        hierarchy.refine(marks);
    }
    return steps;
}

void print_local_row(const NestedCase& subject, std::span<const std::vector<Mark>> steps) {
    LeafRates refining;
    LeafRates derefining;
    std::size_t leaves = 0;
    std::size_t left = 0;
    for (int run = 0; run < LeafRates::runs; ++run) {
        Hierarchy hierarchy(subject.initial, subject.scheme);
        refining.time(hierarchy, [&] {
            for (const std::vector<Mark>& marks : steps)
                hierarchy.refine(marks);
        });
        leaves = hierarchy.leaf_count();
        derefining.time_derefinement(hierarchy, Rule::bounded);
        left = hierarchy.leaf_count();
    }
    fmt::print("| {} | {} | {:.1f} | {:.1f} | {:.1f} | {} |\n", leaves, steps.size(),
               refining.best(), refining.first(), derefining.best(), left);
}

NestedCase nested_case(const Arguments& arguments) {
    const std::string kind = arguments.size() == 1 ? arguments[0] : "";
    if (kind == "triangles")
        return {rough_box(2, 9), Scheme::standard, 8};
    if (kind == "surface")
        return {hilly_surface(9), Scheme::standard, 8};
    if (kind == "tetrahedra")
        return {rough_box(3, 4), Scheme::regular, 5};
    if (kind == "bisection")
        return {rough_box(3, 4), Scheme::bisection, 5};
    throw Error("name one of triangles, surface, tetrahedra and bisection");
}

void run_nested(const Arguments& arguments) {
    const ThreadLimit one_thread(1);
    const NestedCase subject = nested_case(arguments);
    const int dimension = subject.initial.dimension();
    fmt::print(
        "Rates are millions of leaves gained or lost in a second, on one thread: the best "
        "of {} runs, unless the first is named. Memory is the peak of the process.\n\n"
        "| Leaves | Refine uniformly | First run | Derefine, bounded | Derefine, thesis, one run | "
        "Leaves left | Bytes per leaf | Refine one leaf, µs |\n"
        "|---|---|---|---|---|---|---|---|\n",
        LeafRates::runs);
    for (int levels = subject.levels - 2; levels <= subject.levels; ++levels)
        print_uniform_row(subject, levels);

    fmt::print("\n| Leaves | Steps | Refine along a front | First run | Derefine, bounded | "
               "Leaves left |\n|---|---|---|---|---|---|\n");
    const auto steps = marks_along_front(subject, 6'000'000);
    // Each step doubles the leaves along a curve, and quadruples those along a surface.
    const std::size_t stride = dimension == 2 ? 2 : 1;
    for (const std::size_t back : {2 * stride, stride, std::size_t{0}})
        print_local_row(subject, std::span(steps).first(steps.size() - back));
}

const Registration nested_benchmark("nested", "triangles|surface|tetrahedra|bisection", run_nested);

} // namespace
} // namespace trinest::bench
