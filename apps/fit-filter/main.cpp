// Fits the schedule of the edge model to a folder of clean 8-bit grey photographs:
//
//   trinest-fit-filter grey FOLDER ROUNDS src/filter/fitted/grey.inc
//   trinest-fit-filter colour FOLDER ROUNDS src/filter/fitted/colour.inc
//
// It starts from the schedule that is compiled in. Each round is a Levenberg–Marquardt step on
// fresh crops with fresh noise, so no crop is fitted twice. The file is rewritten after every
// round.

#include "filter/channels.hpp"
#include "filter/edge_model.hpp"
#include "filter/elements.hpp"
#include "io/file.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/io/image_file.hpp"

#include <Eigen/Cholesky>
#include <fmt/core.h>

#include <random>

namespace trinest::filter {
namespace {

constexpr int crop_side = 56;
/// A crop's border is not like the inside of a picture, and is not scored.
constexpr int unscored = 5;
constexpr int scored_side = crop_side - 2 * unscored;
constexpr std::array noise_levels{6.0, 15.0, 25.0, 25.0, 35.0, 50.0};

/// In units of its noise.
struct Crop {
    Planes clean;
    Planes noisy;
    Plane open;
};

Plane random_window(const std::vector<Image>& photos, double unit, std::mt19937& random) {
    const Image& photo = photos[random() % photos.size()];
    const Window window{std::uniform_int_distribution(0, photo.width() - crop_side)(random),
                        std::uniform_int_distribution(0, photo.height() - crop_side)(random),
                        crop_side, crop_side};
    const ChannelGroup group{&photo};
    return group.load(window, group.open(window), {0, unit}).front();
}

/// Chroma for a grey crop: a faint copy of its edges, and a part that its brightness does not show.
Plane invented_chroma(const Plane& brightness, Plane unrelated, const Plane& open,
                      std::mt19937& random) {
    const Stiffness laplacian(open);
    Plane rate = open.blank();
    for (int step = 0; step < 8; ++step) {
        laplacian.inflow(unrelated, rate);
        open.for_each([&](std::ptrdiff_t i) { unrelated[i] += rate[i] / 6; });
    }
    std::normal_distribution<float> share(0, 0.08F);
    const float shared = share(random);
    const float apart = share(random);
    open.for_each(
        [&](std::ptrdiff_t i) { unrelated[i] = shared * brightness[i] + apart * unrelated[i]; });
    return unrelated;
}

Crop random_crop(const std::vector<Image>& photos, std::size_t planes, double noise,
                 std::mt19937& random) {
    // Three equal channels have √3 times the brightness of one, and the same noise.
    const double unit = noise / std::sqrt(planes);
    Crop crop{{random_window(photos, unit, random)},
              {},
              ChannelGroup{&photos.front()}.open({0, 0, crop_side, crop_side})};
    while (crop.clean.size() < planes)
        crop.clean.push_back(
            invented_chroma(crop.clean[0], random_window(photos, unit, random), crop.open, random));
    crop.noisy = crop.clean;
    std::normal_distribution<float> normal;
    for (Plane& plane : crop.noisy)
        for (int y = 0; y < crop_side; ++y)
            for (int x = 0; x < crop_side; ++x)
                plane.at(x, y) += normal(random);
    return crop;
}

Eigen::VectorXf errors(const Crop& crop, const EdgeSchedule& schedule) {
    Planes u = crop.noisy;
    diffuse_along_edges(u, crop.open, schedule, edge_steps);
    Eigen::VectorXf result(u.size() * scored_side * scored_side);
    Eigen::Index next = 0;
    for (std::size_t c = 0; c < u.size(); ++c)
        for (int y = unscored; y < crop_side - unscored; ++y)
            for (int x = unscored; x < crop_side - unscored; ++x)
                result[next++] = u[c].at(x, y) - crop.clean[c].at(x, y);
    return result;
}

/// A crop's loss is the logarithm of this. Like PSNR it counts relative gains, but the constant
/// keeps empty sky from outweighing detail.
double padded_square(const Eigen::VectorXf& error) {
    return 0.1 + error.squaredNorm() / static_cast<double>(error.size());
}

class Fit {
public:
    explicit Fit(std::size_t planes)
        : schedule_(fitted_schedule(planes)),
          per_knot_(planes == 1 ? offsetof(EdgeLaw, chroma) / sizeof(float) : law_size),
          count_(static_cast<Eigen::Index>(per_knot_ * schedule_.size())) {}

    /// Returns the loss before and after.
    std::array<double, 2> improve(const std::vector<Crop>& crops) {
        std::vector<Eigen::MatrixXd> parts(crops.size());
        parallel_for(crops.size(), [&](std::size_t k) { parts[k] = normal_equations(crops[k]); });
        Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(count_ + 1, count_ + 1);
        for (const Eigen::MatrixXd& part : parts)
            sum += part / static_cast<double>(crops.size());

        const EdgeSchedule start = schedule_;
        const double before = loss(crops, start);
        double least = before;
        for (const double damping : {1e-4, 4e-4, 2e-3, 1e-2, 1e-1}) {
            Eigen::MatrixXd matrix = sum.topLeftCorner(count_, count_);
            matrix.diagonal().array() += damping;
            const EdgeSchedule trial =
                moved(start, -matrix.llt().solve(sum.col(count_).head(count_)));
            if (const double reached = loss(crops, trial); reached < least) {
                least = reached;
                schedule_ = trial;
            }
        }
        return {before, least};
    }

    std::string source_text() const {
        std::string text = "// Written by trinest-fit-filter.\n";
        for (const auto& knot : schedule_)
            for (std::size_t k = 0; k < law_size; ++k)
                text += fmt::format("{}{:.3f}F{}", k == 0 ? "{" : " ", knot[k],
                                    k + 1 == law_size ? "},\n"
                                    : k % 10 == 9     ? ",\n"
                                                      : ",");
        return text;
    }

private:
    EdgeSchedule moved(EdgeSchedule schedule, const Eigen::VectorXd& change) const {
        for (Eigen::Index k = 0; k < count_; ++k)
            schedule[k / per_knot_][k % per_knot_] += static_cast<float>(change[k]);
        return schedule;
    }

    /// [J e]ᵀ[J e], with the Jacobian J of the errors e by differences, weighted for the loss.
    Eigen::MatrixXd normal_equations(const Crop& crop) const {
        constexpr float nudge = 0.01F;
        const Eigen::VectorXf error = errors(crop, schedule_);
        Eigen::MatrixXf columns(error.size(), count_ + 1);
        for (Eigen::Index k = 0; k < count_; ++k)
            columns.col(k) =
                (errors(crop, moved(schedule_, nudge * Eigen::VectorXd::Unit(count_, k))) - error) /
                nudge;
        columns.col(count_) = error;
        const Eigen::MatrixXf product = columns.transpose() * columns;
        return product.cast<double>() / (padded_square(error) * static_cast<double>(error.size()));
    }

    static double loss(const std::vector<Crop>& crops, const EdgeSchedule& schedule) {
        double sum = 0;
        for (const Crop& crop : crops)
            sum += 10 * std::log10(padded_square(errors(crop, schedule)));
        return sum / static_cast<double>(crops.size());
    }

    EdgeSchedule schedule_;
    std::size_t per_knot_;
    Eigen::Index count_;
};

void fit_folder(std::size_t planes, const std::filesystem::path& folder, int rounds,
                const std::filesystem::path& output) {
    std::vector paths(std::filesystem::directory_iterator(folder), {});
    std::sort(paths.begin(), paths.end());
    std::vector<Image> photos(paths.size());
    std::transform(paths.begin(), paths.end(), photos.begin(),
                   [](const auto& path) { return read_image(path); });

    if (photos.empty())
        throw InputError("the folder has no photographs");
    Fit fit(planes);
    std::mt19937 random(rounds);
    for (int round = 1; round <= rounds; ++round) {
        // The batches grow, since the last steps are the finest.
        std::vector<Crop> crops((60 + 180 * round / rounds) / planes);
        for (std::size_t k = 0; k < crops.size(); ++k)
            crops[k] = random_crop(photos, planes, noise_levels[k % noise_levels.size()], random);
        const auto [before, after] = fit.improve(crops);
        fmt::print(stderr, "round {}: {:.3f} dB to {:.3f} dB\n", round, before, after);
        io::write_file(output, fit.source_text());
    }
}

} // namespace
} // namespace trinest::filter

int main(int argc, char** argv) {
    try {
        if (argc != 5)
            throw trinest::InputError(
                "usage: trinest-fit-filter grey|colour FOLDER ROUNDS OUTPUT.inc");
        trinest::filter::fit_folder(std::string_view(argv[1]) == "colour" ? 3 : 1, argv[2],
                                    std::stoi(argv[3]), argv[4]);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
