#include "nested/checks.hpp"
#include "support/support.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/mesh/quality.hpp"

#include <malloc.h>

using namespace trinest;

namespace {

void derefine_at_random(Hierarchy& hierarchy, std::mt19937& random) {
    if (random() % 3 == 0) {
        std::vector<bool> wanted(hierarchy.node_count());
        for (int i = 0; i < 8; ++i)
            wanted[random() % wanted.size()] = true;
        hierarchy.derefine_keeping(wanted);
        return;
    }
    const BoundingBox box = bounding_box(hierarchy.points());
    const double size = std::max(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    const Point centre = hierarchy.points()[random() % hierarchy.node_count()];
    const auto cone = [&](const Point& p) {
        return std::hypot(p[0] - centre[0], p[1] - centre[1], p[2] - centre[2]) / size;
    };
    test::derefine_to(hierarchy, cone,
                      {0.1 * test::random_fraction(random) + 0.005,
                       random() % 2 == 0 ? Rule::bounded : Rule::thesis});
}

void require_lineage(const Hierarchy& hierarchy) {
    const auto points = hierarchy.points();
    bool sound = true;
    for (auto node = static_cast<Index>(hierarchy.initial_node_count()); node < points.size();
         ++node) {
        const auto [a, b] = hierarchy.parent_edge(node);
        sound = sound && a < node && b < node &&
                points[node] == centroid(points, std::array{a, b}) &&
                hierarchy.level(node) == 1 + std::max(hierarchy.level(a), hierarchy.level(b));
    }
    REQUIRE(sound);
}

/// Refines and derefines at random, checks every mesh on the way, and ends at the initial one.
void run_cycles(const test::Subject& subject, int cycles, unsigned seed) {
    CAPTURE(subject.name, seed);
    const test::Invariants invariants(subject.mesh);
    const QualitySummary initial = summarise_quality(subject.mesh);
    Hierarchy hierarchy(subject.mesh, subject.scheme);
    const auto require_sound = [&] {
        const Mesh mesh = hierarchy.mesh();
        invariants.require_kept_by(mesh);
        require_lineage(hierarchy);
        const QualitySummary quality = summarise_quality(mesh);
        if (hierarchy.dimension() == 2 && hierarchy.scheme() == Scheme::bisection)
            REQUIRE(quality.smallest_angle >= initial.smallest_angle / 2 * (1 - 1e-9));
        else
            REQUIRE(quality.minimum >= initial.minimum / 5);
    };
    std::mt19937 random(seed);
    for (int cycle = 0; cycle < cycles; ++cycle) {
        CAPTURE(cycle);
        for (auto rounds = 1 + random() % 4; rounds > 0; --rounds)
            test::refine_at_random(hierarchy, random);
        require_sound();
        derefine_at_random(hierarchy, random);
        require_sound();
    }
    const BoundingBox box = bounding_box(subject.mesh.points);
    test::derefine_to(hierarchy, test::affine, {1e-9 * (box.high[0] - box.low[0])});
    REQUIRE(test::same_mesh(hierarchy.mesh(), subject.mesh));
}

} // namespace

TEST_CASE("random cycles keep every invariant") {
    for (const test::Subject& subject : test::subjects())
        run_cycles(subject, 10, 1);
}

TEST_CASE("thousands of random cycles keep every invariant", "[slow]") {
    for (unsigned seed = 2; seed < 12; ++seed)
        for (const test::Subject& subject : test::subjects(seed))
            run_cycles(subject, subject.name == "Rivara" ? 300 : 20, seed);
}

TEST_CASE("random cycles keep every invariant on meshes from other programs", "[slow]") {
    const auto folder = test::outside_data("meshes");
    if (!folder)
        return;
    std::size_t count = 0;
    for (const auto& file : std::filesystem::directory_iterator(*folder)) {
        if (!is_mesh_file(file.path()))
            continue;
        CAPTURE(file.path());
        const Mesh mesh = read_mesh(file.path());
        for (const Scheme scheme : {Scheme::bisection, Scheme::regular})
            run_cycles({file.path().filename().string(), mesh, scheme}, 4, 1);
        ++count;
    }
    CHECK(count >= 20);
}

TEST_CASE("local refinement works after uniform, and the other way round") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        const test::Invariants invariants(subject.mesh);
        Hierarchy hierarchy(subject.mesh, subject.scheme);
        for (int round = 0; round < 2; ++round) {
            hierarchy.refine_uniformly();
            const std::size_t uniform = hierarchy.leaf_count();
            test::refine_leaf(hierarchy, 7);
            CHECK(hierarchy.leaf_count() > uniform);
            CHECK(hierarchy.leaf_count() < 2 * uniform);
            invariants.require_kept_by(hierarchy.mesh());
        }
    }
}

TEST_CASE("derefinement is the exact inverse of refinement") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        Hierarchy hierarchy(subject.mesh, subject.scheme);
        std::mt19937 random(4);
        std::vector<Mesh> history;
        for (int step = 0; step < 12; ++step) {
            history.push_back(hierarchy.mesh());
            test::refine_at_random(hierarchy, random);
        }
        for (; !history.empty(); history.pop_back()) {
            std::vector<bool> wanted(history.back().points.size(), true);
            wanted.resize(hierarchy.node_count(), false);
            hierarchy.derefine_keeping(wanted);
            REQUIRE(test::same_mesh(hierarchy.mesh(), history.back()));
        }
    }
}

TEST_CASE("single leaves and lists of leaves agree with the whole mesh") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        Hierarchy listed = test::randomly_refined(subject, 6);
        const Mesh mesh = listed.mesh();
        std::vector<Index> corners;
        for (Index leaf = 0; leaf < listed.leaf_count(); ++leaf)
            std::copy_n(listed.leaf(leaf).begin(), mesh.cells.corners, std::back_inserter(corners));
        CHECK(corners == mesh.cells.points);

        Hierarchy marked = listed;
        std::vector<Mark> marks(marked.leaf_count());
        marks[3] = marks[40] = Mark::full;
        marked.refine(marks);
        listed.refine(std::array<Index, 3>{3, 40, 40}, Mark::full);
        CHECK(test::same_mesh(listed.mesh(), marked.mesh()));
    }
}

TEST_CASE("memory does not creep while a feature circles", "[slow]") {
    const auto heap_bytes = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
    Hierarchy hierarchy(test::jiggled(test::square_mesh(2), 0.1, 1));
    hierarchy.set_point_field(test::sampled(hierarchy.points(), test::affine));
    const auto circle = [&](int turns) {
        for (int step = 0; step < 20 * turns; ++step) {
            const double angle = step % 20 * std::acos(-1.0) / 10;
            hierarchy.refine_uniformly();
            test::derefine_to(
                hierarchy, test::bump_at({0.5 + std::cos(angle) / 3, 0.5 + std::sin(angle) / 3, 0}),
                {0.02});
        }
    };
    circle(3);
    const std::size_t settled = heap_bytes();
    circle(100);
    // Less than one leaked cell record for each cycle.
    CHECK(heap_bytes() <= settled + 32'000);
}
