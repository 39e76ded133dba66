#include "codec/container.hpp"
#include "codec/rasters.hpp"

#include <catch2/catch.hpp>

#include <random>

using namespace trinest;

namespace {

/// The pixels of a region whose coordinates are multiples of 2^reduce.
Image picked(const Image& whole, PixelRegion region, int reduce) {
    const auto multiples = [&](int begin, int size) {
        std::vector<int> found;
        for (int i = begin; i < begin + size; ++i)
            if (i % (1 << reduce) == 0)
                found.push_back(i);
        return found;
    };
    const std::vector<int> columns = multiples(region.x, region.width);
    const std::vector<int> rows = multiples(region.y, region.height);
    ImageInfo info = whole.info();
    info.width = static_cast<int>(columns.size());
    info.height = static_cast<int>(rows.size());
    Image part(info);
    for (int j = 0; j < info.height; ++j)
        for (int i = 0; i < info.width; ++i)
            for (int c = 0; c < info.channels; ++c)
                part.set(i, j, c, whole.at(columns[i], rows[j], c));
    return part;
}

} // namespace

TEST_CASE("a reduced picture is the coarse nodes of the whole one") {
    for (const test::NamedRaster& variant : test::format_variants()) {
        const auto bytes = compress(variant.image, variant.epsilon, variant.options);
        const Image whole = decompress(bytes);
        for (const int reduce : {1, 2, 5, 12}) {
            CAPTURE(variant.name, reduce);
            CHECK(test::same_samples(decompress(bytes, {.reduce = reduce}),
                                     picked(whole, {0, 0, whole.width(), whole.height()}, reduce)));
        }
    }
}

TEST_CASE("a region is that part of the whole picture") {
    const auto bytes = compress(test::raster({.width = 513, .height = 300}, test::Texture::smooth),
                                5, {.effort = Effort::fast});
    const Image whole = decompress(bytes);
    const PixelRegion region = GENERATE(PixelRegion{0, 0, 1, 1}, PixelRegion{512, 296, 1, 4},
                                        PixelRegion{250, 250, 12, 12},
                                        PixelRegion{256, 256, 257, 44}, PixelRegion{3, 0, 254, 9});
    const int reduce = GENERATE(0, 2);
    CHECK(test::same_samples(decompress(bytes, {reduce, region}), picked(whole, region, reduce)));
}

TEST_CASE("a region decodes only the tiles that it touches") {
    const auto bytes =
        compress(test::raster({.width = 300, .height = 64}, test::Texture::smooth), 5);
    const codec::Container file(codec::source_of(bytes));
    codec::ByteWriter broken;
    broken.raw(codec::encode_header(file.layout().info));
    broken.raw(codec::frame_block(0, codec::Bytes{99}));
    broken.raw(codec::frame_block(1, file.read_block(1)));

    const PixelRegion right{256, 0, 44, 64};
    CHECK(test::same_samples(decompress(broken.view(), {.region = right}),
                             picked(decompress(bytes), right, 0)));
    CHECK_THROWS_WITH(decompress(broken.view()), Catch::Contains("unknown method"));
}

TEST_CASE("a region outside the image is refused") {
    const auto bytes = compress(Image({.width = 10, .height = 8}), 0);
    const PixelRegion region =
        GENERATE(PixelRegion{-1, 0, 2, 2}, PixelRegion{0, 0, 0, 1}, PixelRegion{9, 0, 2, 1},
                 PixelRegion{0, 8, 1, 1}, PixelRegion{5, 5, 0x7fffffff, 1});
    CHECK_THROWS_WITH(decompress(bytes, {.region = region}),
                      Catch::Contains("not inside the 10 x 8"));
    CHECK_THROWS_AS(decompress(bytes, {.reduce = -1}), InputError);
    CHECK_THROWS_WITH(decompress(bytes, {3, PixelRegion{1, 1, 3, 3}}),
                      Catch::Contains("holds no pixel"));
}
