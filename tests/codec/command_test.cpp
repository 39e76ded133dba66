#include "codec/rasters.hpp"
#include "io/file.hpp"
#include "support/support.hpp"
#include "trinest/io/raster_file.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include <csignal>

using namespace trinest;

namespace {

namespace fs = std::filesystem;
using test::check_refused;
using test::run_trinest;
using test::shell_word;

const std::string text_picture = test::project_path("images/text.png");

nlohmann::json json_of(std::vector<std::string> arguments) {
    arguments.emplace_back("--json");
    const test::Outcome outcome = run_trinest(arguments);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return nlohmann::json::parse(outcome.out);
}

std::ptrdiff_t files_in(const test::TempDir& folder) {
    return std::distance(fs::directory_iterator(folder.path()), fs::directory_iterator());
}

} // namespace

TEST_CASE("compress reports what decompress and compare then find") {
    const test::TempDir folder;
    const auto packed = json_of({"compress", text_picture, "-e", "7.5", "-o", folder / "a.tnz"});
    json_of({"decompress", folder / "a.tnz"});
    const auto compared = json_of({"compare", text_picture, folder / "a.png"});

    CHECK(test::worst_error(read_image(text_picture), read_image(folder / "a.png")) == 7);
    for (const char* figure : {"snr_db", "psnr_db", "max_error"})
        CHECK(packed[figure] == compared[figure]);
    CHECK(packed["bytes"] == fs::file_size(folder / "a.tnz"));
    CHECK(packed["nodes"] == json_of({"mesh", folder / "a.tnz", "-o", folder / "a.vtu"})["nodes"]);
    CHECK(json_of({"info", folder / "a.tnz"})["epsilon"] == 7.5);
}

TEST_CASE("without a tolerance, compress says which it chose") {
    const test::TempDir folder;
    CHECK_THAT(run_trinest({"compress", text_picture, "-o", folder / "a.tnz"}).out,
               Catch::Contains("2 (the default"));
    CHECK(run_trinest({"compress", text_picture, "-o", folder / "a.tnz", "--quiet"}).out.empty());
}

TEST_CASE("goals, regions and no-data are taken from the command line") {
    const test::TempDir folder;
    CHECK(json_of({"compress", text_picture, "--size", "5k", "-o", folder / "a.tnz"})["bytes"]
              .get<double>() == Approx(4950).margin(50));
    CHECK(json_of({"decompress", folder / "a.tnz", "--region", "8,8,100,40", "--reduce",
                   "2"})["width"] == 25);

    const std::string hills = test::project_path("images/hills.png");
    json_of({"compress", hills, "-e", "300", "--nodata", "0", "-o", folder / "hills.tnz"});
    json_of({"decompress", folder / "hills.tnz"});
    Image original = read_image(hills);
    original.set_nodata(0);
    CHECK(test::worst_error(original, read_image(folder / "hills.tif")) <= 300);
}

TEST_CASE("images and files pass through pipes") {
    const test::TempDir folder;
    const std::string program = shell_word(test::trinest_program());
    const test::Outcome outcome = test::run_shell(
        "cat " + shell_word(text_picture) + " | " + program + " compress - -e 0 | " + program +
        " decompress - -o - > " + shell_word(folder / "b.png"));
    REQUIRE(outcome.status == 0);
    CHECK(test::same_samples(read_image(folder / "b.png"), read_image(text_picture)));
}

TEST_CASE("one bad file in a folder does not stop the others") {
    const test::TempDir folder;
    fs::copy(text_picture, folder / "a.png");
    fs::copy(text_picture, folder / "c.png");
    folder.write("b.png", "not a picture");
    check_refused(run_trinest({"compress", folder.path(), "-e", "9", "-o", folder / "out"}),
                  "b.png");
    CHECK(fs::exists(folder / "out/a.tnz"));
    CHECK(fs::exists(folder / "out/c.tnz"));
    CHECK_FALSE(fs::exists(folder / "out/b.tnz"));
}

TEST_CASE("no input is overwritten, nor any file that was not named") {
    const test::TempDir folder;
    fs::copy(text_picture, folder / "a.png");
    json_of({"compress", folder / "a.png"});
    check_refused(run_trinest({"compress", folder / "a.png"}), "exists already");
    check_refused(run_trinest({"decompress", folder / "a.tnz"}), "exists already");
    check_refused(run_trinest({"compress", folder / "a.tnz", "-o", folder / "a.tnz"}),
                  "never overwritten");
    CHECK(io::read_file(folder / "a.png") == io::read_file(text_picture));
}

TEST_CASE("bad input gets one line and leaves no file") {
    const test::TempDir inputs;
    const test::TempDir outputs;
    const std::string out = outputs / "out.tnz";
    const std::string png = io::read_file(text_picture);
    check_refused(run_trinest({"compress", inputs / "absent.png", "-o", out}),
                  "absent.png: cannot open");
    check_refused(run_trinest({"compress", inputs.write("empty.png", ""), "-o", out}), "is empty");
    check_refused(
        run_trinest({"compress", inputs.write("cut.png", png.substr(0, 20000)), "-o", out}),
        "cut.png");
    check_refused(run_trinest({"compress", inputs.write("words.png", "Dear sir"), "-o", out}),
                  "not an image");
    check_refused(run_trinest({"compress", text_picture, "-e", "-1", "-o", out}), "zero or more");
    check_refused(run_trinest({"compress", text_picture, "-e", "nan", "-o", out}), "zero or more");
    check_refused(run_trinest({"compress", text_picture, "--nodata", "300", "-o", out}), "no-data");
    check_refused(run_trinest({"compress", text_picture, "-o", outputs / "absent/out.tnz"}),
                  "cannot write");
    check_refused(run_trinest({"compress", text_picture, "-o", "/dev/full"}), "No space left");
    check_refused(test::run_shell("ulimit -f 4; " + shell_word(test::trinest_program()) +
                                  " compress " + shell_word(text_picture) + " -o " +
                                  shell_word(out)),
                  "too large");

    json_of({"compress", text_picture, "-o", inputs / "good.tnz"});
    std::string flipped = io::read_file(inputs / "good.tnz");
    flipped[900] ^= 4;
    check_refused(
        run_trinest({"decompress", inputs.write("flipped.tnz", flipped), "-o", outputs / "a.png"}),
        "checksum");
    check_refused(run_trinest({"decompress", text_picture, "-o", outputs / "a.png"}),
                  "not a .tnz file");
    check_refused(run_trinest({"decompress", inputs / "good.tnz", "-o", outputs / "a.jpg"}),
                  "break the bound");
    CHECK(files_in(outputs) == 0);
}

TEST_CASE("bad usage has status 2") {
    const std::vector<std::string> words =
        GENERATE(std::vector<std::string>{}, std::vector<std::string>{"squeeze"},
                 std::vector<std::string>{"compress"},
                 std::vector<std::string>{"compress", "a.png", "-e", "ten"},
                 std::vector<std::string>{"compress", "a.png", "-e", "1", "--psnr", "40"},
                 std::vector<std::string>{"compress", "a.png", "--effort", "most"},
                 std::vector<std::string>{"decompress", "a.tnz", "--region", "1,2,3"});
    const test::Outcome outcome = run_trinest(words);
    CHECK(outcome.status == 2);
    CHECK(std::count(outcome.err.begin(), outcome.err.end(), '\n') == 1);
}

TEST_CASE("a mistyped command gets the nearest one") {
    CHECK_THAT(run_trinest({"compres", "a.png"}).err, Catch::Contains("did you mean 'compress'?"));
}

TEST_CASE("a list of numbers may have spaces") {
    const auto rows_for = [](const std::string& epsilons) {
        return run_trinest({"table", text_picture, "--csv", "--epsilons", epsilons}).out;
    };
    CHECK_THAT(rows_for("5, 10 "), Catch::Contains("\n10,") && Catch::Equals(rows_for("5,10")));
}

TEST_CASE("an interrupt leaves no half file") {
    const test::TempDir inputs;
    const test::TempDir outputs;
    // Not of one colour, which would be compressed before the signal came.
    std::string picture = "P5 6000 6000 255\n";
    for (int i = 0; i < 6000 * 1000; ++i)
        picture += "aAbBcC";
    const std::string large = inputs.write("large.pgm", picture);
    const std::string folder = shell_word(outputs.path());
    const test::Outcome outcome = test::run_shell(
        shell_word(test::trinest_program()) + " compress " + shell_word(large) +
        " --effort max -o " + folder + "/a.tnz & " + "while [ -z \"$(ls -A " + folder +
        ")\" ] && kill -0 $!; do sleep 0.01; done; kill -TERM $!; wait $!");
    CHECK(outcome.status == 128 + SIGTERM);
    CHECK(files_in(outputs) == 0);
}
