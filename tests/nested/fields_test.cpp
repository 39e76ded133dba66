#include "mesh/sides.hpp"
#include "nested/checks.hpp"

using namespace trinest;

namespace {

double integral(const Mesh& mesh, const Field& field, std::size_t component) {
    double sum = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        sum += measure(mesh.points, mesh.cells[cell]) *
               field.values[cell * field.components + component];
    return sum;
}

/// The cell's tag, and a number that no other cell has.
Field tags_and_numbers(const Mesh& mesh) {
    Field field{"c", 2};
    for (const Tag tag : mesh.cells.tags)
        field.values.insert(field.values.end(),
                            {0.1 * tag, static_cast<double>(field.values.size())});
    return field;
}

} // namespace

TEST_CASE("point fields are interpolated, and survivors keep their values") {
    for (test::Subject subject : test::subjects()) {
        CAPTURE(subject.name);
        Field position{"position", 3};
        for (const Point& point : subject.mesh.points)
            position.values.insert(position.values.end(), point.begin(), point.end());
        subject.mesh.point_fields.push_back(position);
        Hierarchy hierarchy = test::randomly_refined(subject, 8);

        const auto bump = test::bump_at({0.2, 0.2, 0});
        hierarchy.set_point_field(test::sampled(hierarchy.points(), bump));
        const std::size_t before = hierarchy.node_count();
        CHECK(hierarchy.derefine(hierarchy.point_field("u"), {.tolerance = {0.02}}).size() <
              before);

        const Mesh mesh = hierarchy.mesh();
        position.values.clear();
        for (const Point& point : mesh.points)
            position.values.insert(position.values.end(), point.begin(), point.end());
        CHECK(mesh.point_fields.at(0).values == position.values);
        CHECK(mesh.point_fields.at(1).values == test::sampled(mesh.points, bump).values);
    }
}

TEST_CASE("point fields are replaced and removed by name") {
    Hierarchy hierarchy(test::square_mesh(1));
    hierarchy.set_point_field({"u", 1, {1, 2, 3, 4}});
    hierarchy.set_point_field({"v", 1, {0, 0, 0, 0}});
    hierarchy.set_point_field({"u", 1, {5, 6, 7, 8}});
    CHECK(hierarchy.point_field("u").values[0] == 5);
    hierarchy.remove_point_field("u");
    CHECK_THROWS_WITH(hierarchy.point_field("u"), "the mesh has no point field 'u'; it has 'v'");
}

TEST_CASE("cell fields are inherited and averaged, and keep their integrals") {
    for (const test::Subject& subject : test::subjects()) {
        CAPTURE(subject.name);
        Mesh start = test::randomly_refined(subject, 4).save();
        start.cell_fields = {tags_and_numbers(start)};
        const double total = integral(start, start.cell_fields[0], 1);
        Hierarchy hierarchy = Hierarchy::restore(start);
        hierarchy.refine(std::vector<Mark>(hierarchy.leaf_count()));
        CHECK(hierarchy.mesh().cell_fields.at(0).values == start.cell_fields[0].values);

        std::mt19937 random(2);
        for (int step = 0; step < 6; ++step) {
            if (step % 3 == 2)
                test::derefine_to(hierarchy, test::bump_at({0.5, 0.5, 0}), {0.05});
            else
                test::refine_at_random(hierarchy, random);
            const Mesh mesh = hierarchy.mesh();
            const Field& field = mesh.cell_fields.at(0);
            REQUIRE(field.values.size() == 2 * mesh.cells.size());
            CHECK(integral(mesh, field, 1) == Approx(total).epsilon(1e-12));
            std::size_t wrong = 0;
            for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
                wrong += field.values[2 * cell] != 0.1 * mesh.cells.tags[cell];
            CHECK(wrong == 0);
        }
    }
}

TEST_CASE("facets keep their orientation, inside the mesh too, and names follow") {
    for (test::Subject subject : test::subjects()) {
        CAPTURE(subject.name);
        Mesh& initial = subject.mesh;
        initial.facet_tag_names = {{8, "inward"}};
        initial.facets = {.corners = initial.cells.corners - 1};
        // The sides of the first cell, each way round.
        initial.cells.tags[0] = 99;
        for (std::size_t k = 0; k < initial.cells.corners; ++k) {
            auto side = side_points(initial.cells[0], k);
            initial.facets.add({side.data(), initial.facets.corners}, 7);
            std::swap(side[0], side[1]);
            initial.facets.add({side.data(), initial.facets.corners}, 8);
        }
        Hierarchy hierarchy = test::randomly_refined(subject, 5);
        test::refine_leaf(hierarchy, 0);
        const Mesh mesh = hierarchy.mesh();
        test::Invariants(initial).require_kept_by(mesh);
        CHECK(mesh.facet_tag_names.at(0).name == "inward");

        const std::vector<Index> sides = facet_sides(mesh);
        for (std::size_t facet = 0; facet < sides.size(); ++facet) {
            REQUIRE(mesh.cells.tags[sides[facet] / mesh.cells.corners] == 99);
            CHECK(mesh::same_orientation(mesh.facets[facet],
                                         mesh::points_of_side(mesh.cells, sides[facet])) ==
                  (mesh.facets.tags[facet] == 7));
        }
    }
}
