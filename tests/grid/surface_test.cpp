#include "support/image_meshes.hpp"

#include "trinest/core/error.hpp"
#include "trinest/grid/extract.hpp"
#include "trinest/grid/surface.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <random>

using namespace trinest;

TEST_CASE("a ramp on a base is a closed solid of the right volume, on a mirrored map too") {
    const Image ramp = test::image_from({41, 12}, [](int x, int, int) { return 10 + 2 * x; });
    Mesh mesh = extract_mesh(ramp, derefine_image(ramp, {0}, {.longest_edge = 6}));
    raise_to_heights(mesh, ramp.info(), 0.5);
    move_to_map(mesh, {.origin = {100, 50}, .per_column = {2, 0}, .per_row = {0, -3}});
    const Mesh solid = add_solid_base(mesh, 4);
    CHECK(test::is_closed_surface(solid));
    CHECK(test::enclosed_volume(solid) == Approx(80 * 33 * (20 + 4)));
    CHECK_THROWS_AS(add_solid_base(mesh, 0), InputError);
}

TEST_CASE("a solid stays watertight round scattered gaps") {
    std::mt19937 random(GENERATE(1U, 2U, 3U));
    const Image image = test::image_from({30, 25, 1, SampleType::float32}, [&](int x, int, int) {
        return random() % 6 == 0 ? std::nan("") : x;
    });
    Mesh mesh = extract_mesh(image, derefine_image(image, {1}));
    raise_to_heights(mesh, image.info());
    const Mesh solid = add_solid_base(mesh, 1);
    CHECK(test::is_closed_surface(solid));
    CHECK(test::enclosed_volume(solid) > 3000);
}

TEST_CASE("Terrain-RGB decodes to metres, and transparency to gaps") {
    Image tile({2, 1, 4});
    const std::array<std::uint8_t, 8> pixels{1, 135, 29, 255, 1, 135, 29, 0};
    std::copy(pixels.begin(), pixels.end(), tile.samples<std::uint8_t>().begin());
    const Image heights = decode_terrain_rgb(tile);
    CHECK(heights.at(0, 0) == 12.5);
    CHECK(std::isnan(heights.at(1, 0)));
    CHECK_THROWS_AS(decode_terrain_rgb(Image({2, 2})), InputError);
}
