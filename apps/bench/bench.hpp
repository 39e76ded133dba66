#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace trinest::bench {

/// What follows the benchmark's name on the command line.
using Arguments = std::vector<std::string>;

/// Each benchmark's file defines one of these, and so joins `trinest-bench`. A benchmark prints
/// Markdown tables, and sets its own ThreadLimit.
struct Registration {
    Registration(std::string name, std::string usage, std::function<void(const Arguments&)> run);
};

/// The least wall-clock time of some runs of `job`, in seconds.
double best_seconds(int runs, const std::function<void()>& job);

/// The most memory that this process has held so far, beyond the peers' libraries that it starts
/// with.
double peak_megabytes();

struct PeerRun {
    std::string output;
    double seconds = 0;
    double peak_megabytes = 0;
};

/// Runs another program to its end. Throws Error if it is missing or fails.
PeerRun run_peer(const std::vector<std::string>& command);

/// A folder for scratch files, removed when the program ends.
const std::filesystem::path& scratch_folder();

/// The files of a folder in order of name, or the file itself.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& path);

} // namespace trinest::bench
