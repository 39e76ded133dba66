#include "io/file.hpp"
#include "pictures.hpp"
#include "support/support.hpp"
#include "trinest/image/metrics.hpp"
#include "trinest/io/mesh_file.hpp"
#include "trinest/io/raster_file.hpp"

#include <catch2/catch.hpp>

namespace trinest::test {

TEST_CASE("filter writes an image, a .tnz file, a mesh and a report") {
    const TempDir dir;
    const Image clean = step_image({64, 48});
    write_image(dir / "clean.png", clean);
    write_tnz(dir / "noisy.tnz", compress(with_noise(clean, 15), 0));
    const Outcome outcome =
        run_trinest({"filter", dir / "noisy.tnz", "-o", dir / "a.png", "--reference",
                     dir / "clean.png", "--report", dir / "a.html"});
    REQUIRE(outcome.status == 0);
    CHECK_THAT(outcome.out, Catch::Contains("estimated") && Catch::Contains("SSIM"));
    CHECK_THAT(io::read_file(dir / "a.html"), Catch::Contains("PSNR against the reference"));
    const Image filtered = read_image(dir / "a.png");
    CHECK(compare_images(clean, filtered).rmse < 5);

    run_trinest({"filter", dir / "noisy.tnz", "-o", dir / "a.tnz", "-e", "2"});
    CHECK(compare_images(filtered, read_raster(dir / "a.tnz")).max_error <= 2);
    run_trinest({"filter", dir / "noisy.tnz", "-o", dir / "a.vtu", "-e", "10"});
    CHECK(read_mesh(dir / "a.vtu").points.size() < 64 * 48 / 4);

    write_image(dir / "noisy.png", read_raster(dir / "noisy.tnz"));
    const Outcome compressed =
        run_trinest({"compress", dir / "noisy.png", "--denoise", "-e", "0", "-o", dir / "b.tnz"});
    CHECK_THAT(compressed.err, Catch::Contains("refer to the filtered image"));
    CHECK(are_identical(filtered, read_raster(dir / "b.tnz")));
}

TEST_CASE("filter lays its mesh out as the mesh command does") {
    const TempDir dir;
    const std::string name = GENERATE("a.vtu", "a.ply");
    const auto map = outside_data("terrain/vinschgau.tif");
    for (const std::string input : {project_path("images/text.png"), map.value_or("")}) {
        if (input.empty())
            continue;
        run_trinest({"filter", input, "--noise", "0", "-e", "40", "-o", dir / name});
        const std::string filtered = io::read_file(dir / name);
        run_trinest({"mesh", input, "-e", "40", "-o", dir / name});
        CHECK((filtered == io::read_file(dir / name)));
    }
}

TEST_CASE("inpaint fills no-data, and names a mask that does not fit") {
    const TempDir dir;
    write_image(dir / "holes.png",
                painted({20, 20}, [](int x, int, int) { return x == 7 ? 0 : 90; }));
    REQUIRE(
        run_trinest({"inpaint", dir / "holes.png", "--nodata", "0", "-o", dir / "a.tif"}).status ==
        0);
    CHECK(read_image(dir / "a.tif").at(7, 3) == 90);
    check_refused(run_trinest({"inpaint", dir / "holes.png", "--mask",
                               project_path("images/text.png"), "-o", dir / "b.png"}),
                  "the mask is");
}

TEST_CASE("bad filter parameters are refused and nothing is written") {
    const TempDir dir;
    const auto run = [&](std::vector<std::string> words) {
        words.insert(words.begin(),
                     {"filter", project_path("images/text.png"), "-o", dir / "a.png"});
        return run_trinest(words);
    };
    check_refused(run({"--model", "heat", "--sigma", "-1"}), "sigma must be");
    check_refused(run({"--model", "tv", "--sigma", "1e9"}), "sigma must be");
    check_refused(run({"--noise", "-3"}), "noise level must be");
    check_refused(run({"--sigma", "2"}), "use the heat model");
    check_refused(run({"--model", "heat", "--noise", "2"}), "takes sigma");
    CHECK(run({"--model", "median"}).status == 2);
    CHECK(std::filesystem::is_empty(dir.path()));
}

} // namespace trinest::test
