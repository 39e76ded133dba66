// The program as a whole: how soon it answers, and how it streams large files.

#include "bench.hpp"
#include "subjects.hpp"
#include "trinest/core/error.hpp"
#include "trinest/io/image_file.hpp"

#include <fmt/core.h>

namespace trinest::bench {
namespace {

void write_mirrored(const std::filesystem::path& path, const Image& tile, int side) {
    const Image band = mirrored_to(tile, side, 2 * tile.height());
    const auto file = create_image(path, {side, side, tile.channels(), tile.type()});
    for (int left = side; left > 0; left -= band.height())
        file->write(band.bytes().first(band.info().row_bytes() * std::min(left, band.height())));
    file->finish();
}

PeerRun run_quietly(const std::string& command, const std::string& input, const std::string& output,
                    const Arguments& options = {}) {
    Arguments words{TRINEST_PROGRAM, command, input, "-o", output, "--quiet"};
    words.insert(words.end(), options.begin(), options.end());
    return run_peer(words);
}

void time_program(const Arguments& arguments) {
    if (arguments.size() != 1)
        throw InputError("give one image");
    const Image tile = read_image(arguments[0]);
    const std::string tnz = scratch_folder() / "image.tnz";

    const std::string small = scratch_folder() / "small.png";
    write_mirrored(small, tile, 16);
    fmt::print("Compressing a PNG file of 16 x 16 pixels takes {:.1f} ms.\n\n",
               1e3 * best_seconds(20, [&] { run_quietly("compress", small, tnz); }));

    fmt::print("| Side | File | Compress at ε = 5, s | Peak MB | Decompress, s | Peak MB |\n"
               "|---|---|---|---|---|---|\n");
    for (const char* extension : {".pnm", ".png", ".tif"})
        for (const int side : {5000, 10000, 20000}) {
            const std::string file = (scratch_folder() / "large").replace_extension(extension);
            write_mirrored(file, tile, side);
            const PeerRun there = run_quietly("compress", file, tnz, {"-e", "5"});
            const PeerRun back = run_quietly("decompress", tnz, file);
            fmt::print("| {} | {} | {:.2f} | {:.0f} | {:.2f} | {:.0f} |\n", side, extension,
                       there.seconds, there.peak_megabytes, back.seconds, back.peak_megabytes);
            std::filesystem::remove(file);
        }
}

const Registration program_benchmark("program", "IMAGE", time_program);

} // namespace
} // namespace trinest::bench
