#pragma once

#include "session.hpp"

#include <functional>
#include <optional>
#include <string>

namespace trinest::cli {

/// What became of one file.
struct FileResult {
    std::string summary;
    std::string details;
};

/// Turns each of some files, and of the files in some folders, into one output file.
class Batch {
public:
    using Path = std::filesystem::path;
    /// Does the work for one input, and fills the JSON object that describes it.
    using Job = std::function<FileResult(const Path& input, Json& json)>;

    /// `takes` chooses among the files of a folder. `output` names the one output file, or the
    /// folder for all of them; without it, each goes beside its input.
    Batch(Session& session, const std::vector<std::string>& arguments,
          std::optional<std::string> output, const std::function<bool(const Path&)>& takes);

    const std::vector<Path>& inputs() const { return inputs_; }

    /// Reserves the output for an input. A name that the user did not give ends in `extension`,
    /// and must not exist.
    Path output_for(const Path& input, const std::string& extension) const;

    /// The progress bar for a single file. With several, the bar counts files.
    Progress progress() const { return is_single_ ? session_.progress() : Progress{}; }

    /// Runs the jobs in parallel and prints their results. One that fails does not stop the others.
    void run(const Job& job) const;

private:
    Session& session_;
    std::vector<Path> inputs_;
    std::optional<Path> output_;
    bool is_single_;
    bool output_is_folder_ = false;
};

} // namespace trinest::cli
