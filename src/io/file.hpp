#pragma once

#include "trinest/core/error.hpp"

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <limits>
#include <memory>
#include <string>
#include <string_view>

// Every file that the project reads or writes goes through here. The path "-" is standard input
// or standard output.
namespace trinest::io {

/// The extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

/// Puts the file's name in front of a message, unless it is there already.
std::string with_file_name(const std::filesystem::path& path, std::string_view message);

/// Runs `job`, and names the file in any InputError or SolverError that it throws.
template <class Job>
decltype(auto) naming_file(const std::filesystem::path& path, Job&& job) {
    try {
        return job();
    } catch (const InputError& error) {
        throw InputError(with_file_name(path, error.what()));
    } catch (const SolverError& error) {
        throw SolverError(with_file_name(path, error.what()));
    }
}

using FileHandle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Opens a file for reading. The handle can always seek: a pipe is first copied to a temporary
/// file, and standard input may be opened any number of times, one after the other. Refuses a
/// folder and an empty file.
FileHandle open_input(const std::filesystem::path& path);

/// The length of a file from `open_input`.
std::uint64_t file_size(std::FILE* file);

std::string read_file(const std::filesystem::path& path,
                      std::int64_t byte_limit = std::numeric_limits<std::int64_t>::max());

/// A file that appears whole or not at all: it is written under a temporary name, which `commit`
/// replaces by the real one. Standard output and devices get their bytes at `commit`.
class OutputFile {
public:
    explicit OutputFile(std::filesystem::path path);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    const std::filesystem::path& path() const { return path_; }
    /// For libraries that write by themselves. It can seek and read.
    std::FILE* handle() const { return file_.get(); }
    void write(std::string_view bytes);
    void commit();
    /// Throws the IoError for a write to `handle()` that has just failed.
    [[noreturn]] void fail() const;

private:
    std::filesystem::path path_;
    std::filesystem::path target_;
    std::string temporary_;
    FileHandle file_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Removes the temporary file of every open OutputFile. Safe to call from a signal handler.
void discard_unfinished_files() noexcept;

} // namespace trinest::io
