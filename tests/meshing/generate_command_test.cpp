#include "checks.hpp"
#include "support/support.hpp"
#include "trinest/io/domain_file.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/mesh/quality.hpp"
#include "trinest/mesh/validity.hpp"
#include "trinest/nested/hierarchy.hpp"

#include <catch2/catch.hpp>

namespace trinest::meshing {
namespace {

const std::string framed_poly =
    "# A square with a hole, cut in two\n"
    "9 2 0 0\n0 0 0\n1 4 0\n2 4 4\n3 0 4\n4 1 1\n5 2 1\n6 1 2\n7 3 0\n8 3 4\n"
    "8 1\n0 0 1 7\n1 1 2 0\n2 2 3 0\n3 3 0 0\n"
    "4 4 5 8\n5 5 6 8\n6 6 4 8\n7 7 8 9\n"
    "1\n0 1.2 1.2\n"
    "1\n0 3.5 2 5 0.01\n";

Tag tag_called(const std::vector<TagName>& names, const std::string& name) {
    for (const TagName& named : names)
        if (named.name == name)
            return named.tag;
    return -1;
}

} // namespace

TEST_CASE("generate meshes a .poly file with its markers, holes and regions") {
    const test::TempDir folder;
    const std::string input = folder.write("frame.poly", "\xef\xbb\xbf" + framed_poly);
    REQUIRE(test::run_trinest({"generate", input, "-o", folder / "frame.msh"}).status == 0);
    const Mesh mesh = read_mesh(folder / "frame.msh", {}, MeshCheck::validity);
    CHECK(test::area_of(mesh) == Approx(15.5).epsilon(1e-12));
    CHECK(test::area_of(mesh, 5) == Approx(4).epsilon(1e-12));
    CHECK(test::facet_length(mesh, 1) == Approx(12));
    CHECK(test::facet_length(mesh, 7) == Approx(4));
    CHECK(test::facet_length(mesh, 9) == Approx(4));
    double largest = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        const auto [a, b, c] = test::cell_points(mesh, cell);
        if (mesh.cells.tags[cell] == 5)
            largest = std::max(largest, cross(b - a, c - a) / 2);
    }
    CHECK(largest <= 0.01);
}

TEST_CASE("the example dam keeps its names, and its core has the area of its trapezoid") {
    const DomainFile file = read_domain(test::project_path("docs/examples/domain-dam.toml"));
    const Mesh mesh = generate_mesh(file.domain, file.options).mesh;
    CHECK(find_defects(mesh).empty());
    CHECK(test::area_of(mesh, tag_called(mesh.cell_tag_names, "clay")) == Approx(128));
    CHECK(test::area_of(mesh, tag_called(mesh.cell_tag_names, "foundation")) == Approx(960));
    CHECK(test::facet_length(mesh, tag_called(mesh.facet_tag_names, "ground")) == Approx(80));
    CHECK(summarise_quality(mesh).smallest_angle >= 28);
}

TEST_CASE("refine follows the curves of a generated mesh from one run to the next") {
    const test::TempDir folder;
    const std::string plate = test::project_path("docs/examples/domain-plate.toml");
    REQUIRE(
        test::run_trinest({"generate", plate, "-o", folder / "0.vtu", "--size", "0.1"}).status ==
        0);
    REQUIRE(test::run_trinest({"refine", folder / "0.vtu", "-o", folder / "1.vtu"}).status == 0);
    REQUIRE(test::run_trinest({"refine", folder / "1.vtu", "-o", folder / "2.vtu"}).status == 0);
    // The hole starts with 13 edges, and is now a regular polygon of 52.
    const double hole = 26 * 0.04 * std::sin(std::numbers::pi / 26);
    CHECK(test::area_of(read_mesh(folder / "2.vtu")) == Approx(1 - hole).epsilon(1e-12));
}

TEST_CASE("version 1 of the record of curves opens, and a later one is refused") {
    // A sixth of the unit circle, tagged 1, and the parabola y = x (x - 1) / 2, tagged 2.
    const double height = std::sqrt(0.75);
    Mesh mesh{.points = {{0, 0, 0}, {1, 0, 0}, {0.5, height, 0}}};
    mesh.cells.add(std::array<Index, 3>{0, 1, 2});
    mesh.facets.add(std::array<Index, 2>{1, 2}, 1);
    mesh.facets.add(std::array<Index, 2>{0, 1}, 2);
    Field record{"trinest_curves", 1, {1}};
    record.values.insert(record.values.end(),
                         {1, 0, 1, 0, 0.5, height, 0, 0, std::numbers::pi / 3, 0});
    record.values.insert(record.values.end(), {2, 1, 0, 0, 1, 0, 1, -0.5, 1, 0.5});

    Hierarchy hierarchy(mesh);
    follow_curves(hierarchy, {&record, 1});
    hierarchy.refine_uniformly();
    const auto has_node = [&](double x, double y) {
        return std::ranges::any_of(hierarchy.points(), [&](const Point& point) {
            return std::hypot(point[0] - x, point[1] - y) < 1e-9;
        });
    };
    CHECK(has_node(0.5, -0.125));
    CHECK(has_node(height, 0.5));

    record.values[0] = 2;
    CHECK_THROWS_WITH(follow_curves(hierarchy, {&record, 1}), Catch::Contains("newer"));
}

TEST_CASE("generate refuses bad domain files and names the cause") {
    const test::TempDir folder;
    const auto refused = [&](const std::string& name, const std::string& text,
                             const std::string& cause) {
        test::check_refused(
            test::run_trinest({"generate", folder.write(name, text), "-o", folder / "out.vtu"}),
            cause);
    };
    const std::string circle = "[[curve]]\nname = 'c'\ntype = 'circle'\ncentre = [0, 0]\n";
    refused("a.toml", circle + "radus = 1\n", "radus");
    refused("a.toml", circle + "radius = -1\n", "line 5");
    refused("a.toml", circle + "radius = 1\n[[region]]\noutline = 'd'\n", "no curve is called 'd'");
    refused("a.toml", "[[curve]]\ntype = 'arc'\npoints = [[0, 0], [1, 1], [2, 2]]\n", "on a line");
    refused("a.poly", "2 2 0 0\n1 0 0\n2 1 0\n1 0\n1 1 3\n0\n", "no vertex 3");
    refused("a.poly", "2000000000 2 0 0\n", "a.poly");
    refused("a.poly", "0 2 0 0\n1 0\n1 1 2\n0\n", "a.node");
    refused("a.dxf", "0\n", ".toml or a .poly");
    CHECK_FALSE(std::filesystem::exists(folder / "out.vtu"));
}

TEST_CASE("Triangle's sample domains are meshed with the promised quality") {
    const auto folder = test::outside_data("meshes");
    if (!folder)
        return;
    const auto generated = [&](const char* name) {
        return generate_mesh(read_domain(*folder / name).domain).mesh;
    };
    const double triangles_area = test::area_of(read_mesh(*folder / "A.1.ele"));
    for (const Mesh& letter : {generated("A.poly"), generated("A.1.poly")}) {
        CHECK(test::area_of(letter) == Approx(triangles_area).epsilon(1e-12));
        CHECK(summarise_quality(letter).smallest_angle >= 28);
        CHECK(summarise_quality(letter).mean >= 0.97);
    }
    const Mesh lake = generated("superior.poly");
    const int islands = 6;
    CHECK(lake.cells.size() == 2 * lake.points.size() - lake.facets.size() - 2 + 2 * islands);
    CHECK(summarise_quality(lake).mean >= 0.97);
}

} // namespace trinest::meshing
