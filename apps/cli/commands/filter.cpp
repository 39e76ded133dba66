#include "trinest/filter/filter.hpp"

#include "command.hpp"
#include "figures.hpp"
#include "io/file.hpp"
#include "raster_output.hpp"
#include "trinest/image/metrics.hpp"
#include "trinest/io/filter_report.hpp"
#include "trinest/io/raster_file.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace trinest::cli {
namespace {

std::vector<std::pair<std::string, FilterModel>> filter_models() {
    return {{"edge", FilterModel::edge},
            {"heat", FilterModel::heat},
            {"perona-malik", FilterModel::perona_malik},
            {"tv", FilterModel::total_variation}};
}

std::string against_reference(const std::string& when, const Image& reference, const Image& image,
                              Json& json) {
    const Difference difference = compare_images(reference, image);
    const double ssim = structural_similarity(reference, image);
    json[when] = {{"snr_db", difference.snr_db}, {"psnr_db", difference.psnr_db}, {"ssim", ssim}};
    return labelled(when, fmt::format("SNR {:.2f} dB, PSNR {:.2f} dB, SSIM {:.4f}",
                                      difference.snr_db, difference.psnr_db, ssim));
}

class Filter final : public Command {
public:
    void declare(Options& options) override {
        options.add("IMAGE", input_, "An image or a .tnz file; - is standard input").required();
        options.add("-o,--output", output_, "An image, a .tnz file or a mesh")
            .value_name("OUT")
            .required();
        options.choice("--model", options_.model, filter_models(),
                       "edge removes noise best; heat is Gaussian blur");
        options
            .add("--sigma", options_.sigma, "Diffuse as long as a blur of this width; not for edge")
            .value_name("PIXELS");
        options
            .add("--noise", options_.noise,
                 "The noise's standard deviation; estimated if not given")
            .value_name("LEVEL");
        options
            .add("-e,--epsilon", options_.epsilon, "Derefine at this tolerance; 0 keeps every node")
            .value_name("EPS");
        options.add("--nodata", nodata_, "The value of missing samples, which nothing crosses")
            .value_name("V");
        options.page(page_);
        options.add("--reference", reference_, "Measure before and after against this image")
            .value_name("CLEAN");
        options.add("--report", report_, "Also write a page of pictures and charts")
            .value_name("R.html");
    }

    void run(Session& session) override {
        check_filter_options(options_);
        check_outputs(session);
        Image image = read_raster(input_, {page_, session.warnings()});
        if (nodata_)
            io::naming_file(input_, [&] { image.set_nodata(nodata_); });
        std::optional<Image> reference;
        if (reference_) {
            reference = read_raster(*reference_, {.notice = session.warnings()});
            io::naming_file(*reference_, [&] { return compare_images(*reference, image); });
        }

        std::vector<FilterFrame> frames;
        FilterObserver observer{session.progress()};
        if (report_)
            observer.frame = [&](double time, const Image& frame) {
                frames.push_back({time, frame});
            };
        const Filtered result =
            io::naming_file(input_, [&] { return filter_image(image, options_, observer); });
        write_raster_output(output_, result.image, options_.epsilon, session);
        if (report_)
            io::write_file(*report_,
                           filter_report(std::filesystem::path(input_).filename().string(), frames,
                                         report_epsilon(image, result),
                                         reference ? &*reference : nullptr));

        Json json{{"input", input_}, {"output", output_}};
        std::string text =
            fmt::format("{} -> {}\n", input_, output_) + describe(image.info(), json);
        text += describe_choices(result, json);
        if (reference) {
            text += against_reference("before", *reference, image, json);
            text += against_reference("after", *reference, result.image, json);
        }
        session.result(json, text);
    }

private:
    void check_outputs(Session& session) const {
        check_raster_output(output_);
        std::vector<std::filesystem::path> inputs{input_};
        if (reference_)
            inputs.emplace_back(*reference_);
        session.will_write(output_, inputs);
        if (report_)
            session.will_write(*report_, inputs);
    }

    /// At ε = 0 the mesh never shrinks, so the report takes one on the scale of what was removed.
    double report_epsilon(const Image& image, const Filtered& result) const {
        return options_.epsilon > 0 ? options_.epsilon
                                    : compare_images(image, result.image).rmse / 4;
    }

    std::string describe_choices(const Filtered& result, Json& json) const {
        std::string text;
        for (const auto& [word, model] : filter_models())
            if (model == options_.model) {
                json["model"] = word;
                text += labelled("model", word);
            }
        if (result.noise) {
            json["noise"] = *result.noise;
            json["noise_estimated"] = !options_.noise;
            text += labelled(
                "noise", fmt::format("{:.4g}{}", *result.noise,
                                     options_.noise ? "" : " (estimated; set it with --noise)"));
        }
        if (result.sigma) {
            json["sigma"] = *result.sigma;
            text += labelled(
                "sigma", fmt::format("{:.4g} pixels{}", *result.sigma,
                                     options_.sigma ? "" : " (the default; set it with --sigma)"));
        }
        json["time"] = result.time;
        json["steps"] = result.steps;
        json["epsilon"] = options_.epsilon;
        json["nodes"] = result.nodes;
        const double share = static_cast<double>(result.nodes) /
                             static_cast<double>(result.image.info().pixel_count());
        json["node_share"] = share;
        text += labelled("stopped at",
                         fmt::format("time {:.4g}, after {} steps", result.time, result.steps));
        return text +
               labelled("nodes", fmt::format("{} ({:.1f}% of the pixels) at epsilon {}",
                                             grouped(result.nodes), 100 * share, options_.epsilon));
    }

    std::string input_;
    std::string output_;
    std::optional<std::string> reference_;
    std::optional<std::string> report_;
    std::optional<double> nodata_;
    std::optional<int> page_;
    FilterOptions options_;
};

const Registration<Filter> filter_command(
    {"filter",
     Topic::images,
     "Remove noise, or blur, by diffusion on the image's mesh",
     {"trinest filter images/camera-noisy.png -o clean.png",
      "trinest filter images/camera-noisy.png -o clean.png --reference images/camera.png",
      "trinest filter images/coffee.png --model heat --sigma 8 -e 2 -o blurred.vtu"}});

} // namespace
} // namespace trinest::cli
