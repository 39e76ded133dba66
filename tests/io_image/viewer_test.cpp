// What we read beside what ImageMagick shows.

#include "io_image/pictures.hpp"

namespace trinest::test {
namespace {

struct Variant {
    std::string name;
    /// For `convert`, which starts from colour.png, grey.png or alpha.png.
    std::string recipe;
    double tolerance = 0.01;
};

const std::vector<Variant> variants{
    {"adam7.png", "alpha.png -interlace png -depth 16"},
    {"2-bit.png", "grey.png -depth 2"},
    {"4-bit.tif", "grey.png -depth 4"},
    {"12-bit.tif", "colour.png -depth 12"},
    {"big-endian.tif", "colour.png -depth 16 -define tiff:endian=msb"},
    {"min-is-white.tif", "grey.png -define quantum:polarity=min-is-white"},
    {"fax.tif", "grey.png -monochrome -compress group4"},
    {"tiled.tif", "alpha.png -define tiff:tile-geometry=16x16"},
    {"planar.tif", "colour.png -interlace plane"},
    {"jpeg.tif", "colour.png -compress jpeg"},
    {"palette.tif", "colour.png -colors 16 -type palette", 1},
    {"cmyk.tif", "alpha.png -colorspace cmyk -depth 16"},
    {"2.tif", "colour.png -orient TopRight"},
    {"3.tif", "colour.png -orient BottomRight"},
    {"4.tif", "colour.png -orient BottomLeft"},
    {"5.tif", "colour.png -orient LeftTop"},
    {"6.tif", "colour.png -orient RightTop"},
    {"7.tif", "colour.png -orient RightBottom"},
    {"8.tif", "colour.png -orient LeftBottom"},
    {"colour.bmp", "colour.png"},
    {"alpha.bmp", "alpha.png"},
    {"565.bmp", "colour.png -define bmp:subtype=RGB565", 1.01},
    {"1-bit.bmp", "grey.png -monochrome"},
    {"4-bit.bmp", "colour.png -colors 16 -type palette"},
    {"runs.bmp", "colour.png -colors 200 -type palette -compress rle"},
    {"os2.bmp", "colour.png -colors 99 -type palette -define bmp:format=bmp2"},
    {"progressive.jpg", "colour.png -interlace plane"},
    {"cmyk.jpg", "colour.png -colorspace cmyk", 0.5},
    {"interlaced.gif", "alpha.png -interlace gif"},
    {"alpha.webp", "alpha.png -define webp:lossless=true"},
    {"lossy.webp", "colour.png"},
    {"12-bit.jp2", "grey.png -depth 12"},
    {"alpha.pam", "alpha.png"},
    {"plain.pbm", "grey.png -compress none"},
    {"10-bit.ppm", "colour.png -depth 10"},
};

TEST_CASE("every variant of every format gives the picture that a viewer shows", "[slow]") {
    if (!has_program("convert"))
        return;
    const TempDir folder;
    shell_in(folder, "convert " + shell_word(project_path("images/astronaut.png")) +
                         " -strip -crop 37x21+200+100 +repage colour.png;"
                         "convert colour.png -colorspace gray grey.png;"
                         "convert colour.png '(' grey.png -flop ')' -alpha off -compose "
                         "CopyOpacity -composite alpha.png");
    for (const Variant& variant : variants) {
        INFO(variant.name);
        shell_in(folder, "convert " + variant.recipe + " " + variant.name);
        const std::string path = folder / variant.name;
        CHECK(distance_from_viewer(read_image(path, ignoring_notices), path,
                                   variant.name.starts_with("cmyk") ? "-colorspace sRGB" : "") <=
              variant.tolerance);
    }
}

TEST_CASE("files from other programs give the picture that a viewer shows", "[slow]") {
    const auto folder = outside_data("formats");
    if (!folder || !has_program("convert"))
        return;
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(*folder)) {
        INFO(path);
        const Image image = read_image(path, ignoring_notices);
        const bool is_cmyk = path.stem().string().ends_with("cmyk");
        // A viewer's shades for signed and floating-point samples are its own choice.
        if (image.info().lowest() == 0)
            CHECK(distance_from_viewer(image, path, is_cmyk ? "-colorspace sRGB" : "") < 1);
    }
}

TEST_CASE("PngSuite's valid files are read and written without loss, and the others refused",
          "[slow]") {
    const auto suite = outside_data("pngsuite");
    if (!suite || !has_program("convert"))
        return;
    const TempDir folder;
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(*suite)) {
        INFO(path);
        if (path.extension() != ".png")
            continue;
        if (path.filename().string().starts_with('x')) {
            CHECK_THROWS_AS(read_image(path), InputError);
            continue;
        }
        const Image image = read_image(path);
        write_image(folder / "copy.png", image);
        const Image copy = read_image(folder / "copy.png");
        CHECK(samples_of(copy) == samples_of(image));
        CHECK(copy.info().metadata == image.info().metadata);
        CHECK(copy.info().max_value == image.info().max_value);
        CHECK(distance_from_viewer(image, path, "-set colorspace sRGB") < 0.01);
    }
}

TEST_CASE("a viewer shows what we write") {
    if (!has_program("convert"))
        return;
    const auto [name, channels, type] =
        GENERATE(table<std::string, int, SampleType>({{"a.png", 2, SampleType::uint16},
                                                      {"a.tif", 4, SampleType::uint16},
                                                      {"a.tif", 2, SampleType::uint8},
                                                      {"a.ppm", 3, SampleType::uint16},
                                                      {"a.pam", 4, SampleType::uint8},
                                                      {"a.bmp", 3, SampleType::uint8},
                                                      {"a.webp", 3, SampleType::uint8}}));
    const TempDir folder;
    const Image image = random_image({13, 7, channels, type});
    write_image(folder / name, image);
    CHECK(distance_from_viewer(image, folder / name) < 0.01);
}

} // namespace
} // namespace trinest::test
