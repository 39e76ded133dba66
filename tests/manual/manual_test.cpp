#include "io/file.hpp"
#include "support/support.hpp"

#include <catch2/catch.hpp>

#include <sstream>

using namespace trinest;

namespace {

namespace fs = std::filesystem;

std::vector<fs::path> pages() {
    std::vector<fs::path> found{test::project_path("README.md")};
    for (const auto& entry : fs::directory_iterator(test::project_path("docs")))
        if (entry.path().extension() == ".md")
            found.push_back(entry.path());
    return found;
}

/// Each stretch of `text` that lies between `open` and `close`.
std::vector<std::string> stretches(const std::string& text, const std::string& open,
                                   const std::string& close) {
    std::vector<std::string> found;
    for (std::size_t at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
        at += open.size();
        found.push_back(text.substr(at, text.find(close, at) - at));
    }
    return found;
}

/// Runs commands where the manual's readers do: beside the samples, with `trinest` and `./run`.
void check_commands(const std::string& script) {
    const test::TempDir folder;
    for (const char* name : {"images", "docs"})
        fs::copy(test::project_path(name), folder / name, fs::copy_options::recursive);
    for (const char* name : {"trinest", "run"})
        fs::create_symlink(test::trinest_program(), folder / name);
    const test::Outcome outcome = test::run_shell("set -ex; cd " + test::shell_word(folder.path()) +
                                                  "; PATH=$PWD:$PATH\n" + script);
    INFO(outcome.err);
    CHECK(outcome.status == 0);
}

} // namespace

TEST_CASE("the manual's commands work, in the order of each page", "[slow]") {
    for (const fs::path& page : pages()) {
        INFO(page);
        std::string script;
        for (const std::string& block : stretches(io::read_file(page), "```sh\n", "```"))
            script += block;
        check_commands(script);
    }
}

TEST_CASE("the manual's links lead somewhere, and the README links every page") {
    const std::string readme = io::read_file(test::project_path("README.md"));
    for (const fs::path& page : pages()) {
        INFO(page);
        if (page.filename() != "README.md")
            CHECK_THAT(readme, Catch::Contains("(docs/" + page.filename().string() + ")"));
        for (const std::string& target : stretches(io::read_file(page), "](", ")")) {
            INFO(target);
            CHECK((target.starts_with("http") ||
                   fs::exists(page.parent_path() / target.substr(0, target.find('#')))));
        }
    }
}

TEST_CASE("every command's help has an example of it") {
    std::istringstream help(test::run_trinest({"--help"}).out);
    int commands = 0;
    for (std::string line; std::getline(help, line) && line != "Examples:";) {
        if (!line.starts_with("  ") || std::islower(line[2]) == 0)
            continue;
        const std::string name = line.substr(2, line.find(' ', 2) - 2);
        CHECK_THAT(test::run_trinest({name, "--help"}).out,
                   Catch::Contains("Examples:\n") && Catch::Contains("  trinest " + name + " "));
        ++commands;
    }
    CHECK(commands >= 15);
}
