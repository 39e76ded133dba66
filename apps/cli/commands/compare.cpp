#include "command.hpp"
#include "figures.hpp"
#include "io/file.hpp"
#include "trinest/io/raster_file.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace trinest::cli {
namespace {

/// SSIM needs both images in memory; larger ones are compared as they stream past.
constexpr std::size_t most_bytes_for_ssim = 100'000'000;

Difference compare_rows(RowSource& original, RowSource& changed) {
    DifferenceMeter meter(original.info(), changed.info());
    std::vector<std::byte> first(original.info().row_bytes());
    std::vector<std::byte> second(changed.info().row_bytes());
    for (int y = 0; y < original.info().height; ++y) {
        original.read(first);
        changed.read(second);
        meter.add(first, second);
    }
    return meter.result();
}

class Compare final : public Command {
public:
    void declare(Options& options) override {
        options.add("A", original_, "The original: an image or a .tnz file").required();
        options.add("B", changed_, "What to measure against it").required();
    }

    void run(Session& session) override {
        const auto original = open_raster(original_, {.notice = session.warnings()});
        const auto changed = open_raster(changed_, {.notice = session.warnings()});
        const ImageInfo& info = original->info();
        io::naming_file(changed_, [&] { DifferenceMeter(info, changed->info()); });
        if (info.highest() != changed->info().highest())
            session.notice(
                "the images have different ranges; their samples are compared as they are");

        Difference difference;
        double similarity = NAN;
        if (info.row_bytes() * info.height <= most_bytes_for_ssim) {
            const Image first = read_all_rows(*original);
            const Image second = read_all_rows(*changed);
            difference = compare_images(first, second);
            similarity = structural_similarity(first, second);
        } else {
            difference = compare_rows(*original, *changed);
        }

        Json json;
        std::string text =
            fmt::format("{} against {}\n", changed_, original_) + describe(info, json);
        text += describe(difference, json);
        json["ssim"] = similarity;
        json["missing_mismatches"] = difference.missing_mismatches;
        if (!std::isnan(similarity))
            text += labelled("SSIM", fmt::format("{:.4f}", similarity));
        if (difference.missing_mismatches > 0)
            text += labelled("missing", grouped(difference.missing_mismatches) +
                                            " samples, in one image only");
        session.result(json, text);
    }

private:
    std::string original_;
    std::string changed_;
};

const Registration<Compare>
    compare_command({"compare",
                     Topic::images,
                     "Measure SNR, PSNR, SSIM and the largest error between two images",
                     {"trinest compare images/camera.png camera.tnz"}});

} // namespace
} // namespace trinest::cli
