#include "batch.hpp"

#include "io/file.hpp"
#include "options.hpp"
#include "trinest/core/threads.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace trinest::cli {
namespace {

bool is_folder(const Batch::Path& path) {
    std::error_code ignored;
    return path != "-" && std::filesystem::is_directory(path, ignored);
}

std::vector<Batch::Path> files_of_folder(const Batch::Path& folder, Session& session,
                                         const std::function<bool(const Batch::Path&)>& takes) {
    std::vector<Batch::Path> files;
    std::size_t others = 0;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        if (entry.path().filename().string().starts_with('.'))
            continue;
        if (!is_folder(entry.path()) && takes(entry.path()))
            files.push_back(entry.path());
        else
            ++others;
    }
    std::sort(files.begin(), files.end());
    if (files.empty())
        session.fail(io::with_file_name(folder, "the folder has no file for this command"));
    else if (others > 0)
        session.notice(io::with_file_name(
            folder, fmt::format("left out {} subfolders or files of other kinds", others)));
    return files;
}

} // namespace

Batch::Batch(Session& session, const std::vector<std::string>& arguments,
             std::optional<std::string> output, const std::function<bool(const Path&)>& takes)
    : session_(session), output_(std::move(output)),
      is_single_(arguments.size() == 1 && !is_folder(arguments[0])) {
    for (const Path argument : arguments) {
        const auto files =
            is_folder(argument) ? files_of_folder(argument, session, takes) : std::vector{argument};
        inputs_.insert(inputs_.end(), files.begin(), files.end());
    }
    if (!output_)
        return;
    output_is_folder_ = is_folder(*output_) || output_->string().ends_with('/');
    if (!is_single_ && !output_is_folder_ && (*output_ == "-" || output_->has_extension()))
        throw UsageError("with several inputs, -o names a folder; end a new one's name with /");
    output_is_folder_ |= !is_single_;
    std::error_code error;
    if (output_is_folder_ && !std::filesystem::create_directories(*output_, error) && error)
        throw IoError(io::with_file_name(*output_, "cannot make the folder: " + error.message()));
}

Batch::Path Batch::output_for(const Path& input, const std::string& extension) const {
    Path output = output_.value_or("-");
    if (output_is_folder_ && input == "-")
        throw InputError("standard input has no name to give a file in a folder");
    if (output_is_folder_ || (!output_ && input != "-")) {
        output = output_ ? *output_ / input.filename() : input;
        output.replace_extension(extension);
        std::error_code ignored;
        if (std::filesystem::exists(std::filesystem::symlink_status(output, ignored)))
            throw IoError(
                io::with_file_name(output, "exists already; name it with -o to replace it"));
    }
    // Any other input exists, and so was refused above.
    session_.will_write(output, {input});
    return output;
}

void Batch::run(const Job& job) const {
    if (is_single_) {
        Json json{{"input", inputs_[0].string()}};
        const FileResult result =
            io::naming_file(inputs_[0], [&] { return job(inputs_[0], json); });
        session_.result(json, result.details);
        return;
    }

    std::vector<Json> objects(inputs_.size());
    std::vector<std::string> lines(inputs_.size());
    const Progress progress = session_.progress();
    std::mutex progress_mutex;
    double done = 0;
    parallel_for(inputs_.size(), [&](std::size_t i) {
        objects[i] = {{"input", inputs_[i].string()}};
        try {
            lines[i] = job(inputs_[i], objects[i]).summary + '\n';
        } catch (const std::exception& error) {
            objects[i]["error"] = error.what();
            session_.fail(io::with_file_name(inputs_[i], error.what()));
        }
        const std::lock_guard lock(progress_mutex);
        if (progress)
            progress("files", ++done / static_cast<double>(inputs_.size()));
    });
    std::string text;
    for (const std::string& line : lines)
        text += line;
    session_.result(objects, text);
}

} // namespace trinest::cli
