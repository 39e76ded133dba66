#include "codec/rasters.hpp"
#include "support/support.hpp"
#include "trinest/io/image_file.hpp"

#include <catch2/catch.hpp>

#include <fstream>
#include <map>
#include <sstream>

using namespace trinest;

namespace {

/// Checks the total bytes over JPEG-LS's for the files of one folder, by tolerance.
void check_against_jpeg_ls(const std::string& folder, const std::map<int, double>& most,
                           const CompressOptions& options = {}) {
    const auto table = test::outside_data("peer-sizes.csv");
    if (!table)
        return;
    std::map<int, double> ours;
    std::map<int, double> theirs;
    std::ifstream lines(*table);
    for (std::string line; std::getline(lines, line);) {
        std::replace(line.begin(), line.end(), ',', ' ');
        std::string file;
        int epsilon = 0;
        double bytes = 0;
        std::istringstream(line) >> file >> epsilon >> bytes;
        if (!file.starts_with(folder + "/") || !most.contains(epsilon))
            continue;
        const Image image = read_image(table->parent_path() / file);
        const Compressed result = compress_to_goal(image, {.value = double(epsilon)}, options);
        CHECK(result.report.difference.max_error <= epsilon);
        ours[epsilon] += static_cast<double>(result.bytes.size());
        theirs[epsilon] += bytes;
    }
    for (const auto& limit : most) {
        CAPTURE(folder, limit.first);
        CHECK(ours.at(limit.first) / theirs.at(limit.first) <= limit.second);
    }
}

} // namespace

TEST_CASE("grey photographs are smaller than JPEG-LS", "[slow]") {
    check_against_jpeg_ls("photos-grey", {{0, 1.00}, {2, 0.98}, {5, 0.93}, {10, 0.86}, {20, 0.76}});
    check_against_jpeg_ls("photos-grey", {{5, 1.00}}, {.effort = Effort::fast});
    check_against_jpeg_ls("photos-grey", {{0, 0.96}, {2, 0.89}, {5, 0.81}, {10, 0.72}, {20, 0.58}},
                          {Interpolation::smooth, Effort::max});
}

TEST_CASE("colour photographs are smaller than JPEG-LS", "[slow]") {
    check_against_jpeg_ls("photos", {{0, 0.72}, {2, 0.67}, {5, 0.66}, {10, 0.63}, {20, 0.60}});
}

TEST_CASE("16-bit rasters are smaller than JPEG-LS", "[slow]") {
    check_against_jpeg_ls("terrain", {{0, 0.95}, {2, 0.92}, {10, 0.84}, {50, 0.60}});
    check_against_jpeg_ls("medical", {{0, 1.00}, {2, 0.96}, {10, 0.90}, {50, 0.62}});
    check_against_jpeg_ls("depth", {{0, 1.00}, {2, 1.00}, {10, 1.00}, {50, 1.00}});
}

TEST_CASE("unused low bits cost next to nothing") {
    const Image camera = read_image(test::project_path("images/camera.png"));
    const Image deep =
        test::repainted(Image({.width = 512, .height = 200, .type = SampleType::uint16}),
                        [&](int x, int y, double) { return 257 * camera.at(x, y); });
    const Image plain = test::repainted(Image({.width = 512, .height = 200}),
                                        [&](int x, int y, double) { return camera.at(x, y); });
    CHECK(compress(deep, 0).size() < compress(plain, 0).size() * 102 / 100);
}
