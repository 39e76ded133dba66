#include "bench.hpp"

#include "io/file.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <map>

namespace trinest::bench {
namespace {

namespace fs = std::filesystem;

struct Benchmark {
    std::string usage;
    std::function<void(const Arguments&)> run;
};

std::map<std::string, Benchmark>& benchmarks() {
    static std::map<std::string, Benchmark> registered;
    return registered;
}

double megabytes(const rusage& usage) noexcept {
    return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

double own_megabytes() noexcept {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return megabytes(usage);
}

const double megabytes_at_start = own_megabytes();

} // namespace

Registration::Registration(std::string name, std::string usage,
                           std::function<void(const Arguments&)> run) {
    benchmarks()[std::move(name)] = {std::move(usage), std::move(run)};
}

double best_seconds(int runs, const std::function<void()>& job) {
    using Clock = std::chrono::steady_clock;
    auto best = Clock::duration::max();
    for (int run = 0; run < runs; ++run) {
        const auto start = Clock::now();
        job();
        best = std::min(best, Clock::now() - start);
    }
    return std::chrono::duration<double>(best).count();
}

double peak_megabytes() {
    return own_megabytes() - megabytes_at_start;
}

PeerRun run_peer(const std::vector<std::string>& command) {
    std::vector<char*> words(command.size() + 1);
    std::transform(command.begin(), command.end(), words.begin(),
                   [](const std::string& word) { return const_cast<char*>(word.c_str()); });
    const fs::path log = scratch_folder() / "peer.log";
    posix_spawn_file_actions_t redirect;
    posix_spawn_file_actions_init(&redirect);
    posix_spawn_file_actions_addopen(&redirect, STDOUT_FILENO, log.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
    int status = -1;
    rusage usage{};
    const double seconds = best_seconds(1, [&] {
        pid_t child = 0;
        if (posix_spawnp(&child, words[0], &redirect, nullptr, words.data(), environ) == 0)
            wait4(child, &status, 0, &usage);
    });
    posix_spawn_file_actions_destroy(&redirect);
    if (status != 0)
        throw Error(fmt::format("{} is missing or failed", command[0]));
    return {fs::is_empty(log) ? "" : io::read_file(log), seconds, megabytes(usage)};
}

const fs::path& scratch_folder() {
    static const struct Scratch {
        fs::path path = fs::temp_directory_path() / fmt::format("trinest-bench-{}", getpid());
        Scratch() { fs::create_directory(path); }
        ~Scratch() {
            std::error_code ignored;
            fs::remove_all(path, ignored);
        }
    } scratch;
    return scratch.path;
}

std::vector<fs::path> files_in(const fs::path& path) {
    if (!fs::is_directory(path))
        return {path};
    std::vector<fs::path> files;
    for (const auto& entry : fs::directory_iterator(path))
        if (entry.is_regular_file())
            files.push_back(entry.path());
    std::sort(files.begin(), files.end());
    return files;
}

} // namespace trinest::bench

int main(int argc, char** argv) {
    using namespace trinest;
    try {
        const auto found = bench::benchmarks().find(argc > 1 ? argv[1] : "");
        if (found == bench::benchmarks().end()) {
            for (const auto& [name, benchmark] : bench::benchmarks())
                fmt::print(stderr, "trinest-bench {} {}\n", name, benchmark.usage);
            return 2;
        }
        found->second.run({argv + 2, argv + argc});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "trinest-bench: %s\n", error.what());
        return 1;
    }
}
