#include "support/support.hpp"

#include "trinest/image/georeference.hpp"
#include "trinest/io/image_file.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/io/wind_file.hpp"
#include "trinest/mesh/geometry.hpp"
#include "trinest/mesh/validity.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace trinest;

namespace {

Mesh run_wind(const std::string& case_file, const test::TempDir& folder,
              std::vector<std::string> arguments = {}) {
    arguments.insert(arguments.begin(), {"wind", case_file, "-o", folder / "out.vtu"});
    const test::Outcome outcome = test::run_trinest(arguments);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return read_mesh(folder / "out.vtu");
}

} // namespace

TEST_CASE("in the hill example, the wind is faster on the summit than at the foot", "[slow]") {
    const test::TempDir folder;
    const Mesh air =
        run_wind(test::project_path("docs/examples/wind-hill.toml"), folder,
                 {"--speed", folder / "speed.tif", "--picture", folder / "arrows.png"});
    CHECK(find_field(air.point_fields, "velocity")->components == 3);
    const Image speed = read_image(folder / "speed.tif");
    CHECK(speed.at(128, 128) > 1.3 * speed.at(70, 128));
    CHECK(read_image(folder / "arrows.png").width() == 1000);
}

TEST_CASE("a real valley gets a sound mesh, and a raster of speed on its own map", "[slow]") {
    const auto terrain = test::outside_data("terrain/vinschgau.tif");
    if (!terrain)
        return;
    const test::TempDir folder;
    folder.write("stations.csv", "x,y,speed,direction\n620000,5168000,5,W\n645000,5165000,6,WSW\n");
    const std::string text = "[terrain]\nfile = '" + terrain->string() +
                             "'\ntolerance = 107\n[stations]\nfile = 'stations.csv'\n";
    const Mesh air =
        run_wind(folder.write("case.toml", text), folder, {"--speed", folder / "speed.tif"});
    CHECK(air.cells.size() == Approx(100'000).epsilon(0.05));
    CHECK(find_defects(air, 1).empty());
    CHECK(map_transform(read_image(folder / "speed.tif").metadata()).value().origin ==
          std::array{598'375.0, 5'192'875.0});
}

TEST_CASE(
    "in the island example, smoke leaves its sources and no more is there than was released") {
    const test::TempDir folder;
    const Mesh sea = run_wind(test::project_path("docs/examples/wind-island.toml"), folder);
    const std::vector<double>& smoke = find_field(sea.point_fields, "concentration")->values;
    double mass = 0;
    for (std::size_t cell = 0; cell < sea.cells.size(); ++cell)
        for (const Index corner : sea.cells[cell])
            mass += measure(sea.points, sea.cells[cell]) * smoke[corner] / 3;
    CHECK(mass > 300);
    CHECK(mass < 600);
}

TEST_CASE("a case without stations meshes a PNG, with its first row to the north") {
    const test::TempDir folder;
    Image heights({5, 3, 1, SampleType::uint16});
    heights.set(0, 0, 0, 200);
    write_image(folder / "dem.png", heights);
    const Mesh air =
        run_wind(folder.write("case.toml",
                              "[terrain]\nfile = 'dem.png'\npixel_size = 50\nheight_scale = 0.1\n"),
                 folder);
    CHECK(find_defects(air).empty());
    CHECK(std::count(air.points.begin(), air.points.end(), Point{0, 100, 20}) == 1);
}

TEST_CASE("a map in degrees is solved in metres, and its speed keeps the map and the gaps") {
    const auto path = test::outside_data("terrain/luxembourg_nodata.tif");
    if (!path)
        return;
    const test::TempDir folder;
    folder.write("s.csv", "x,y,u,v\n6.1,49.7,4,0\n");
    const Mesh air =
        run_wind(folder.write("case.toml", "terrain = { file = '" + path->string() +
                                               "', tolerance = 150 }\nstations.file = 's.csv'\n"),
                 folder, {"--speed", folder / "speed.tif"});
    CHECK(bounding_box(air.points).high[1] == Approx(41'235).epsilon(0.001));
    const Image speed = read_image(folder / "speed.tif");
    CHECK(map_transform(speed.info().metadata).value().is_geographic);
    CHECK(std::isnan(speed.at(0, 0)));
    CHECK(speed.at(40, 55) == Approx(4).margin(0.5));
}

TEST_CASE("a fault in a case is named, and nothing is written") {
    const test::TempDir folder;
    folder.write("s.csv", "name,x,y,u,v\nA,50,50,1,0\n");
    folder.write("far.csv", "name,x,y,u,v\nFar,500,50,1,0\n");
    const auto refuses = [&](const std::string& rest, const std::string& cause) {
        const std::string path = folder.write(
            "case.toml", "terrain = { height = '0', size = [100, 100], top = 100 }\n" + rest);
        test::check_refused(test::run_trinest({"wind", path, "-o", folder / "out.vtu"}), cause);
    };
    refuses("stations.file = 'far.csv'", "'Far'");
    refuses("stations.file = 'none.csv'", "none.csv");
    refuses("stations = { file = 's.csv', held_out = 'B' }", "'B'");
    refuses("stations = { file = 's.csv', held_out = 'A' }", "not held out");
    refuses("stations.file = 's.csv'\n[estimate]", "held-out");
    refuses("stations.file = 's.csv'\natmosphere.roughness = 20", "too low");
    refuses("atmosphere.roughnes = 1", "roughness");
    CHECK_FALSE(std::filesystem::exists(folder / "out.vtu"));
}
