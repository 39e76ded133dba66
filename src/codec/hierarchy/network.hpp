#pragma once

#include "codec/bytes.hpp"

#include <array>

// The predictor is a small fixed network. From the decoded nodes around a node it estimates the
// node's value, and how far off that estimate is likely to be.
namespace trinest::codec {

/// A channel is predicted with the help of up to this many channels coded before it.
inline constexpr int most_guides = 2;
inline constexpr int most_block_channels = most_guides + 1;

struct NetworkShape {
    /// How many of the nearest taps give their value, and the size of their error.
    int value_taps;
    int error_taps;
    /// How many taps give their value in each guide.
    int guide_taps;
    /// The widths of the hidden layers.
    int first_layer;
    int second_layer;

    /// Inputs that change sign with the image. They feed the estimate directly.
    constexpr int signed_inputs(int guides) const {
        return value_taps + 1 + guides * (guide_taps + 3);
    }

    /// Inputs that are magnitudes. They feed the scale directly.
    constexpr int unsigned_inputs(int guides) const { return error_taps + 7 + guides * 2; }

    constexpr int inputs(int guides) const {
        return signed_inputs(guides) + unsigned_inputs(guides);
    }

    /// Both hidden layers feed both outputs.
    constexpr int hidden_units() const { return first_layer + second_layer; }

    /// In order: from the inputs to the outputs; the first layer and the second, input by input;
    /// from the hidden units to the estimate, and to the scale. There are no biases, so doubling
    /// the samples and the step doubles both outputs, and the same weights serve every depth.
    constexpr int weight_count(int guides) const {
        return inputs(guides) * first_layer + first_layer * second_layer + inputs(guides) +
               2 * hidden_units();
    }
};

/// One for each Effort.
inline constexpr std::array<NetworkShape, 3> network_shapes{
    {{13, 0, 0, 0, 0}, {17, 5, 0, 12, 8}, {44, 16, 12, 96, 32}}};

inline constexpr int most_inputs = network_shapes.back().inputs(most_guides);

/// The networks of one effort.
struct Model {
    /// An index into `network_shapes`.
    std::size_t effort = 0;
    /// By number of guides, then by pass.
    std::array<std::array<std::vector<float>, 3>, most_block_channels> weights{};
};

/// Weights are stored as 16-bit multiples of this.
inline constexpr float weight_unit = 1.0F / 4096;

Model parse_model(std::size_t effort, ByteView bytes);
Bytes serialise_model(const Model& model);

/// The model that the file format fixes.
const Model& built_in_model(std::size_t effort);

} // namespace trinest::codec
