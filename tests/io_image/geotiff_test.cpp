// GDAL makes these files, and judges what we make of them.

#include "io_image/pictures.hpp"
#include "trinest/image/georeference.hpp"

#include <nlohmann/json.hpp>

namespace trinest::test {
namespace {

/// Makes in.tif from a grid of 40 × 24 cells of 30 m, in which the first is missing.
void make_geotiff(const TempDir& folder, const std::string& options) {
    std::string grid =
        "ncols 40\nnrows 24\nxllcorner 500000\nyllcorner 4000000\ncellsize 30\nNODATA_value 0\n";
    for (int i = 0; i < 40 * 24; ++i)
        grid += std::to_string(i % 120) + (i % 40 == 39 ? "\n" : " ");
    folder.write("in.asc", grid);
    shell_in(folder,
             "gdal_translate -q -a_srs EPSG:32628 -mo SOURCE=test " + options + " in.asc in.tif");
}

nlohmann::json described_by_gdal(const TempDir& folder, const std::string& name) {
    return nlohmann::json::parse(shell_in(folder, "gdalinfo -json -checksum " + name));
}

TEST_CASE("a GeoTIFF keeps its samples, place and no-data value through a round trip", "[slow]") {
    if (!has_program("gdal_translate"))
        return;
    const std::string options = GENERATE(
        "-ot Int16 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co ENDIANNESS=BIG",
        "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co BIGTIFF=YES -mo AREA_OR_POINT=Point",
        "-ot UInt16 -b 1 -b 1 -b 1 -b 1 -b 1 -co INTERLEAVE=BAND",
        "-ot Byte -b 1 -b 1 -b 1 -b 1 -co PHOTOMETRIC=RGB -co ALPHA=UNSPECIFIED",
        "-ot Float32 -co NBITS=16", "-ot Float64", "-ot UInt32", "-of COG -co OVERVIEW_COUNT=2");
    INFO(options);
    const TempDir folder;
    make_geotiff(folder, options);
    const std::string program = shell_word(trinest_program());
    shell_in(folder, program + " compress in.tif -e 0 -o a.tnz; " + program +
                         " decompress a.tnz -o out.tif");
    const nlohmann::json before = described_by_gdal(folder, "in.tif");
    const nlohmann::json after = described_by_gdal(folder, "out.tif");
    CHECK(after.at("geoTransform") == before.at("geoTransform"));
    CHECK(after.at("coordinateSystem") == before.at("coordinateSystem"));
    CHECK(after.at("metadata").at("") == before.at("metadata").at(""));
    REQUIRE(after.at("bands").size() == before.at("bands").size());
    for (std::size_t band = 0; band < after.at("bands").size(); ++band)
        for (const char* key : {"checksum", "noDataValue", "colorInterpretation"})
            CHECK(after.at("bands")[band].at(key) == before.at("bands")[band].at(key));
    CHECK(read_image(folder / "in.tif").at(3, 1) == 43);
}

TEST_CASE("pixel centres keep their place on the map in a crop and a reduction") {
    if (!has_program("gdal_translate"))
        return;
    const TempDir folder;
    make_geotiff(folder, GENERATE("", "-mo AREA_OR_POINT=Point"));
    const Metadata metadata = read_image(folder / "in.tif").info().metadata;
    const auto place = [](const Metadata& tags, int x, int y) {
        return map_transform(tags).value_or(MapTransform{})(x, y);
    };
    CHECK(place(metadata, 0, 23) == std::array{500015.0, 4000015.0});
    CHECK(place(resampled_metadata(metadata, 8, 4, 4), 2, 3) == place(metadata, 16, 16));
}

TEST_CASE("wide samples that would have to be rounded are refused") {
    if (!has_program("gdal_translate"))
        return;
    const TempDir folder;
    make_geotiff(folder, GENERATE("-ot Float64 -scale 0 10 0 1", "-ot UInt32 -scale 0 120 0 4e9"));
    CHECK_THROWS_WITH(read_image(folder / "in.tif"), Catch::Contains("does not fit"));
}

TEST_CASE("a palette's no-data index becomes transparent") {
    if (!has_program("gdal_translate"))
        return;
    const TempDir folder;
    make_geotiff(folder, "-ot Byte -co PHOTOMETRIC=PALETTE");
    const Image image = read_image(folder / "in.tif");
    REQUIRE(image.channels() == 4);
    CHECK(image.at(0, 0, 3) == 0);
    CHECK(image.at(1, 0, 3) == 255);
}

} // namespace
} // namespace trinest::test
