#pragma once

#include "codec/hierarchy/network.hpp"

#include <memory>
#include <random>

namespace trinest::fit {

/// What became of a node. Lengths are in steps, from the local mean.
struct Outcome {
    /// The inputs were divided by this, to give every example the same weight.
    float unit;
    float sample;
    /// The middle of the interval of samples that would have got the same correction.
    float interval;
    /// Where the intervals move with the prediction, the correction; otherwise NaN.
    float centred_correction;
};

/// Fits one network by stochastic gradient descent on the length of the code.
class Learner {
public:
    Learner(const codec::NetworkShape& shape, int guides, std::mt19937& random);
    Learner(Learner&&) noexcept;
    ~Learner();

    /// `inputs` are in the units of the samples, like `step`; `outcome.unit` is set here.
    void add(const float* inputs, float step, Outcome outcome);
    /// Learns from each example once and forgets them. Returns their mean cost in bits.
    double learn(float rate, std::mt19937& random);
    std::vector<float> weights() const;

private:
    struct Network;

    int input_count_;
    std::vector<float> inputs_;
    std::vector<Outcome> outcomes_;
    std::unique_ptr<Network> network_;
};

} // namespace trinest::fit
