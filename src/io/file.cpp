#include "io/file.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <map>
#include <mutex>
#include <system_error>

namespace trinest::io {
namespace {

namespace fs = std::filesystem;

/// The temporary names in use. A signal handler reads them, so there is no lock.
std::array<std::atomic<const char*>, 1024> unfinished_files;

void replace_unfinished(const char* from, const char* to) {
    for (auto& slot : unfinished_files)
        if (const char* expected = from; slot.compare_exchange_strong(expected, to))
            return;
}

[[noreturn]] void throw_errno(const fs::path& path, std::string_view action) {
    const std::string cause = std::generic_category().message(errno);
    throw IoError(with_file_name(path, fmt::format("cannot {}: {}", action, cause)));
}

FileHandle owning(std::FILE* file) {
    return {file, [](std::FILE* open) { return std::fclose(open); }};
}

bool copy_stream(std::FILE* from, std::FILE* to) {
    std::array<char, 1 << 16> buffer{};
    while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), from))
        if (std::fwrite(buffer.data(), 1, count, to) != count)
            return false;
    return std::ferror(from) == 0 && std::fflush(to) == 0;
}

/// A pipe can be read only once, so its copy is kept for whoever opens the same path again.
FileHandle open_pipe_copy(const fs::path& path) {
    static std::mutex mutex;
    static std::map<fs::path, FileHandle> copies;
    const std::lock_guard lock(mutex);
    auto found = copies.find(path);
    if (found == copies.end()) {
        const FileHandle named = owning(path == "-" ? nullptr : std::fopen(path.c_str(), "rb"));
        std::FILE* pipe = path == "-" ? stdin : named.get();
        FileHandle copy = owning(std::tmpfile());
        if (pipe == nullptr || !copy || !copy_stream(pipe, copy.get()))
            throw_errno(path, "read");
        found = copies.emplace(path, std::move(copy)).first;
    }
    const int descriptor = dup(fileno(found->second.get()));
    lseek(descriptor, 0, SEEK_SET);
    return owning(fdopen(descriptor, "rb"));
}

/// Whether bytes must be poured into the path, because renaming would replace a device or pipe.
bool is_stream(const fs::path& path) {
    std::error_code ignored;
    return path == "-" || fs::is_other(path, ignored);
}

} // namespace

std::string extension_of(const fs::path& path) {
    std::string extension = path.extension().string();
    std::transform(extension.begin(), extension.end(), extension.begin(),
                   [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    return extension;
}

std::string with_file_name(const fs::path& path, std::string_view message) {
    const std::string prefix = (path == "-" ? "(standard stream)" : path.string()) + ":";
    return message.starts_with(prefix) ? std::string(message)
                                       : fmt::format("{} {}", prefix, message);
}

FileHandle open_input(const fs::path& path) {
    std::error_code ignored;
    if (path != "-" && fs::is_directory(path, ignored))
        throw IoError(with_file_name(path, "is a folder, not a file"));
    if (path != "-" && fs::is_character_file(path, ignored))
        throw IoError(with_file_name(path, "is a device, not a file"));
    FileHandle file =
        is_stream(path) ? open_pipe_copy(path) : owning(std::fopen(path.c_str(), "rb"));
    if (!file)
        throw_errno(path, "open");
    if (file_size(file.get()) == 0)
        throw InputError(with_file_name(path, "the file is empty"));
    return file;
}

std::uint64_t file_size(std::FILE* file) {
    struct stat status {};
    return fstat(fileno(file), &status) == 0 ? static_cast<std::uint64_t>(status.st_size) : 0;
}

std::string read_file(const fs::path& path, std::int64_t byte_limit) {
    const FileHandle file = open_input(path);
    const std::uint64_t size = file_size(file.get());
    if (size > static_cast<std::uint64_t>(byte_limit))
        throw InputError(with_file_name(
            path, fmt::format("{} bytes are past the limit of {}", size, byte_limit)));
    std::string bytes(size, '\0');
    if (std::fread(bytes.data(), 1, size, file.get()) != size)
        throw_errno(path, "read");
    return bytes;
}

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), file_(owning(nullptr)) {
    if (is_stream(path_)) {
        file_ = owning(std::tmpfile());
        if (!file_)
            fail();
        return;
    }
    std::error_code ignored;
    if (fs::is_directory(path_, ignored))
        throw IoError(with_file_name(path_, "is a folder, not a file"));
    const bool replaces = fs::exists(path_, ignored);
    if (replaces && access(path_.c_str(), W_OK) != 0)
        fail();
    target_ = replaces ? fs::canonical(path_) : path_;

    static std::atomic<unsigned> serial;
    const std::string name = fmt::format(".trinest-{}-{}.part", getpid(), serial++);
    temporary_ = (target_.parent_path() / name).string();
    replace_unfinished(nullptr, temporary_.c_str());
    file_ = owning(std::fopen(temporary_.c_str(), "w+bx"));
    if (!file_) {
        replace_unfinished(temporary_.c_str(), nullptr);
        fail();
    }
    if (replaces)
        fs::permissions(temporary_, fs::status(target_, ignored).permissions(), ignored);
}

OutputFile::~OutputFile() {
    if (temporary_.empty())
        return;
    unlink(temporary_.c_str());
    replace_unfinished(temporary_.c_str(), nullptr);
}

void OutputFile::fail() const {
    throw_errno(path_, "write");
}

void OutputFile::write(std::string_view bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), handle()) != bytes.size())
        fail();
}

void OutputFile::commit() {
    if (std::fflush(handle()) != 0 || std::ferror(handle()) != 0)
        fail();
    if (temporary_.empty()) {
        const FileHandle named = owning(path_ == "-" ? nullptr : std::fopen(path_.c_str(), "wb"));
        std::FILE* stream = path_ == "-" ? stdout : named.get();
        std::rewind(handle());
        if (stream == nullptr || !copy_stream(handle(), stream))
            fail();
    } else if (std::fclose(file_.release()) != 0 ||
               std::rename(temporary_.c_str(), target_.c_str()) != 0) {
        fail();
    }
}

void write_file(const fs::path& path, std::string_view bytes) {
    OutputFile file(path);
    file.write(bytes);
    file.commit();
}

void discard_unfinished_files() noexcept {
    for (const auto& slot : unfinished_files)
        if (const char* name = slot.load())
            unlink(name);
}

} // namespace trinest::io
