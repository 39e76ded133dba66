// Fits the codec's predictor. Each round codes fresh crops with the weights so far, so that the
// networks learn from the decoded neighbours that they will really see.
//
// The weights are part of the file format: new ones need a new model number, beside the old.

#include "crops.hpp"
#include "learner.hpp"

#include "codec/hierarchy/hierarchy.hpp"
#include "codec/hierarchy/row.hpp"
#include "io/file.hpp"

#include <fmt/core.h>

namespace trinest::fit {
namespace {

using namespace codec;

constexpr int crops_per_round = 120;
constexpr float peak_rate = 0.004F;

/// The share of lossy crops that each effort sees under smooth interpolation.
constexpr std::array smooth_share{0.15, 0.25, 0.65};

Outcome outcome_of(const ExactRow<double>& row, int i, float local_mean) {
    const auto in_steps = [&](double value) {
        return static_cast<float>((value - row.offset - local_mean) / row.step());
    };
    const bool centred = row.smooth && row.tolerance > 0;
    return {.unit = 1,
            .sample = in_steps(row.sample[i]),
            .interval = in_steps(row.base[i] + row.correction[i] * row.step()),
            .centred_correction = centred ? static_cast<float>(row.correction[i]) : NAN};
}

class Fitting {
public:
    Fitting(std::size_t effort, const std::vector<std::string>& files)
        : model_{effort}, crops_(files) {
        for (int guides = 0; guides <= most_guides; ++guides)
            for (std::size_t pass = 0; pass < passes.size(); ++pass) {
                learners_[guides].emplace_back(network_shapes[effort], guides, random_);
                model_.weights[guides][pass] = learners_[guides][pass].weights();
            }
    }

    /// Returns the bits per sample of channels without a guide.
    double run_round(float rate) {
        for (int i = 0; i < crops_per_round; ++i)
            gather_examples(crops_.next());
        double bits = 0;
        for (int guides = 0; guides <= most_guides; ++guides)
            for (std::size_t pass = 0; pass < passes.size(); ++pass) {
                const double pass_bits = learners_[guides][pass].learn(rate, random_);
                model_.weights[guides][pass] = learners_[guides][pass].weights();
                bits += guides == 0 ? pass_bits / passes.size() : 0;
            }
        return bits;
    }

    const Model& model() const { return model_; }

private:
    void gather_examples(const Crop& crop) {
        std::vector<TileChannel<double>> channels(crop.channels.size());
        for (std::size_t c = 0; c < channels.size(); ++c) {
            channels[c].nodes.reshape(Crops::side, Crops::side);
            for (int y = 0; y < Crops::side; ++y)
                std::copy_n(crop.channels[c].ptr<double>(y), Crops::side, channels[c].nodes.row(y));
        }
        const auto taper = static_cast<std::uint8_t>(random_() % 5 == 0 ? random_() % 32 : 0);
        const HierarchySettings settings{
            .tile = {.width = Crops::side, .height = Crops::side, .levels = Crops::levels},
            .schedule = {.finest = std::uint64_t(crop.tolerance) << Schedule::fraction_bits,
                         .taper = taper},
            .highest = crop.highest,
            .smooth = std::bernoulli_distribution(smooth_share[model_.effort])(random_),
            .model = &model_};
        ByteWriter unused;
        encode_hierarchy<double>(settings, channels, unused,
                                 {[this](const auto& row) { take_examples(row); }, trace_.data()});
    }

    /// Every other node, since neighbours teach much the same.
    void take_examples(const ExactRow<double>& row) {
        const auto pass = std::find(passes.begin(), passes.end(), row.pass) - passes.begin();
        const int inputs = network_shapes[model_.effort].inputs(row.guide_count);
        for (int i = static_cast<int>(random_() % 2); i < row.count; i += 2) {
            const float* record = &trace_[i * (inputs + 1)];
            learners_[row.guide_count][pass].add(record, static_cast<float>(row.step()),
                                                 outcome_of(row, i, record[inputs]));
        }
    }

    Model model_;
    Crops crops_;
    std::mt19937 random_{1993};
    std::array<std::vector<Learner>, most_block_channels> learners_;
    std::vector<float> trace_ = std::vector<float>(Crops::side * (most_inputs + 1));
};

void fit(const std::vector<std::string>& arguments) {
    const std::vector<std::string> efforts{"fast", "default", "max"};
    if (arguments.size() < 4 || std::count(efforts.begin(), efforts.end(), arguments[0]) == 0)
        throw InputError("usage: trinest-fit-codec fast|default|max ROUNDS OUT.bin IMAGE...");
    cv::setNumThreads(0);
    Fitting fitting(std::find(efforts.begin(), efforts.end(), arguments[0]) - efforts.begin(),
                    {arguments.begin() + 3, arguments.end()});
    const int rounds = std::stoi(arguments[1]);
    for (int round = 0; round < rounds; ++round) {
        const float left = static_cast<float>(rounds - round) / static_cast<float>(rounds);
        const double bits = fitting.run_round(peak_rate * left * std::sqrt(left));
        fmt::print(stderr, "round {}: {:.4f} bits a sample\n", round + 1, bits);
    }
    const Bytes bytes = serialise_model(fitting.model());
    io::write_file(arguments[2], {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

} // namespace
} // namespace trinest::fit

int main(int argc, char** argv) {
    try {
        trinest::fit::fit({argv + 1, argv + argc});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "trinest-fit-codec: %s\n", error.what());
        return 1;
    }
}
