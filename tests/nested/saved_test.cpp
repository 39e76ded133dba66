#include "nested/checks.hpp"
#include "trinest/core/error.hpp"

using namespace trinest;

namespace {

/// Either the damage is noticed, or what comes back is a sound hierarchy of the same cells.
bool is_refused(const Mesh& damaged) {
    try {
        Hierarchy hierarchy = Hierarchy::restore(damaged);
        const test::Invariants invariants(damaged);
        invariants.require_kept_by(hierarchy.mesh());
        hierarchy.refine_uniformly();
        invariants.require_kept_by(hierarchy.mesh());
        return false;
    } catch (const InputError&) {
        return true;
    }
}

} // namespace

TEST_CASE("a restored hierarchy goes on exactly as the original does") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        Hierarchy original(subject.mesh, subject.scheme);
        std::mt19937 random(7);
        for (int step = 0; step < 12; ++step) {
            Hierarchy restored = Hierarchy::restore(original.save());
            REQUIRE(test::same_mesh(restored.mesh(), original.mesh()));
            CHECK_FALSE(Hierarchy::is_saved_in(restored.mesh()));
            for (Hierarchy* hierarchy : {&restored, &original}) {
                std::mt19937 same = random;
                test::refine_at_random(*hierarchy, same);
                if (step % 4 == 3)
                    test::derefine_to(*hierarchy, test::bump_at({0.4, 0.3, 0}), {0.01});
            }
            random.discard(100);
            REQUIRE(test::same_mesh(restored.mesh(), original.mesh()));
        }
    }
}

TEST_CASE("version 1 is written as documented, and opens") {
    Mesh mesh = test::mesh_of({{0, 0, 0}, {4, 0, 0}, {1, 1, 0}}, 3, {0, 1, 2});
    mesh.cells.tags = {-5};
    mesh.facets.add(std::array<Index, 2>{1, 0}, 9);
    const std::vector<double> stored = {1, 1, 3, 1, 1, 0, 1, 2, -5, 1, 0, 9, 0, 1};

    Hierarchy hierarchy(mesh);
    test::refine_leaf(hierarchy, 0, Mark::bisect);
    CHECK(hierarchy.save().attachments.at(0).values == stored);

    const Mesh file = {.points = {{0, 0, 0}, {4, 0, 0}, {1, 1, 0}, {2, 0, 0}},
                       .cells = {3, {2, 3, 1, 0, 3, 2}, {-5, -5}},
                       .facets = {2, {1, 3, 3, 0}, {9, 9}},
                       .cell_fields = {{"side", 1, {1, -1}}},
                       .attachments = {{"other", 1, {42}}, {"trinest_hierarchy", 1, stored}}};
    hierarchy = Hierarchy::restore(file);
    CHECK(hierarchy.mesh().cell_fields.at(0).values == std::vector<double>{-1, 1});
    CHECK(hierarchy.save().attachments.size() == 2);
    hierarchy.derefine_keeping(std::vector<bool>(4));
    CHECK(test::same_mesh(hierarchy.mesh(), mesh));
}

TEST_CASE("a hierarchy survives the reordering of cells and their corners") {
    for (const test::Subject& subject : test::subjects()) {
        const Hierarchy hierarchy = test::randomly_refined(subject, 5);
        Mesh reordered = hierarchy.save();
        std::ranges::reverse(reordered.cells.points);
        std::ranges::reverse(reordered.cells.tags);
        CHECK(test::same_mesh(Hierarchy::restore(reordered).mesh(), hierarchy.mesh()));
    }
}

TEST_CASE("every truncation and every changed number is refused or harmless") {
    const Mesh initial = GENERATE(test::square_mesh(1), test::cube_mesh(1));
    const Scheme scheme = GENERATE(Scheme::bisection, Scheme::regular);
    Hierarchy hierarchy(initial, scheme);
    test::refine_leaf(hierarchy, 0);
    test::refine_leaf(hierarchy, 1);
    const Mesh saved = hierarchy.save();
    const std::vector<double>& values = saved.attachments.at(0).values;
    std::size_t harmless = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        CAPTURE(i);
        Mesh damaged = saved;
        for (const double value : {values[i] + 0.5, 1e30, double{NAN}}) {
            damaged.attachments[0].values[i] = value;
            REQUIRE(is_refused(damaged));
        }
        for (const double step : {-2, -1, 1, 2}) {
            damaged.attachments[0].values[i] = values[i] + step;
            harmless += is_refused(damaged) ? 0 : 1;
        }
        damaged.attachments[0].values.resize(i);
        REQUIRE(is_refused(damaged));
    }
    CHECK(harmless == 0);
}

TEST_CASE("a mesh that has changed since it was saved is refused with the cause") {
    Mesh mesh = test::randomly_refined({"", test::cube_mesh(1)}, 2).save();
    std::string cause;
    SECTION("a newer version") {
        mesh.attachments[0].values[0] = 2;
        cause = "newer release";
    }
    SECTION("a moved point") {
        mesh.points.back()[0] += 0.05;
        cause = "has moved";
    }
    SECTION("a cell tag") {
        mesh.cells.tags[3] = 50;
        cause = "another tag";
    }
    SECTION("a facet tag") {
        mesh.facets.tags[3] = 50;
        cause = "facets";
    }
    SECTION("one more cell") {
        mesh.cells.add(std::array<Index, 4>{0, 1, 2, 4}, 1);
        cause = "accounts for";
    }
    SECTION("no hierarchy") {
        mesh.attachments.clear();
        cause = "no hierarchy";
    }
    CHECK_THROWS_WITH(Hierarchy::restore(mesh), Catch::Contains(cause));
}
