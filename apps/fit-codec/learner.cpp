#include "learner.hpp"

#include "codec/hierarchy/distributions.hpp"

#include <Eigen/Core>
#include <opencv2/core.hpp>

#include <algorithm>
#include <numeric>

namespace trinest::fit {
namespace {

using Matrix = Eigen::MatrixXf;
using Block = Eigen::Ref<const Matrix>;

constexpr int batch_size = 512;

/// A linear layer, trained by Adam along the principal axes of its inputs. The taps are so
/// strongly correlated that Adam along the plain axes hardly finds their small differences.
class Layer {
public:
    Layer(int inputs, int outputs, float spread, std::mt19937& random)
        : weights_(outputs, inputs), momentum_(Matrix::Zero(outputs, inputs)), variance_(momentum_),
          covariance_(Matrix::Identity(inputs, inputs) * 1e-3F),
          axes_(Matrix::Identity(inputs, inputs)) {
        std::normal_distribution<float> normal(0,
                                               spread / std::sqrt(static_cast<float>(inputs + 1)));
        weights_ = weights_.unaryExpr([&](float) { return normal(random); });
    }

    Matrix forward(const Block& inputs) const { return weights_ * inputs; }

    Matrix backward(const Block& gradient) const { return weights_.transpose() * gradient; }

    void update(const Block& inputs, const Block& gradient, float rate) {
        if (weights_.size() == 0)
            return;
        if (steps_++ % 16 == 0)
            observe(inputs);
        const Matrix slope = gradient * inputs.transpose();
        momentum_ += 0.05F * (slope - momentum_);
        const float memory = std::max(0.01F, 1.0F / static_cast<float>(steps_));
        variance_ += memory * ((slope * axes_).cwiseAbs2() - variance_);
        const Matrix step = (momentum_ * axes_).array() / (variance_.array().sqrt() + 1e-4F);
        constexpr float largest_weight = 32767 * codec::weight_unit;
        weights_ = (weights_ * (1 - 0.003F * rate) - rate * step * axes_.transpose())
                       .cwiseMax(-largest_weight)
                       .cwiseMin(largest_weight);
    }

    void append_weights(std::vector<float>& all) const {
        all.insert(all.end(), weights_.data(), weights_.data() + weights_.size());
    }

private:
    void observe(const Block& inputs) {
        covariance_ += 0.02F * (inputs * inputs.transpose() / batch_size - covariance_);
        if (steps_ % 512 != 1)
            return;
        // OpenCV's rows are Eigen's columns.
        const int size = static_cast<int>(axes_.rows());
        cv::Mat values;
        cv::Mat vectors;
        cv::eigen(cv::Mat(size, size, CV_32F, covariance_.data()), values, vectors);
        const Matrix axes = Eigen::Map<Matrix>(vectors.ptr<float>(), size, size);
        variance_ *= (axes_.transpose() * axes).cwiseAbs2();
        axes_ = axes;
    }

    Matrix weights_;
    Matrix momentum_;
    Matrix variance_;
    Matrix covariance_;
    Matrix axes_;
    long steps_ = 0;
};

struct Cost {
    double probability;
    /// The derivatives of -ln(probability).
    double by_mean;
    double by_log_scale;
};

/// The cost of an interval one step wide whose middle is `distance` above the mean.
Cost cost_of_interval(double distance, double scale) {
    const auto density = [](double x) {
        const double share = 6 / (6 + x * x);
        return 0.38273 * share * share * share * std::sqrt(share);
    };
    const double low = (distance - 0.5) / scale;
    const double high = (distance + 0.5) / scale;
    const double least = 1.0 / codec::probability_total / std::max(1.0, scale / 2);
    const double probability = codec::student_cdf(high) - codec::student_cdf(low) + least / 16;
    return {probability, (density(high) - density(low)) / (probability * scale),
            (high * density(high) - low * density(low)) / probability};
}

/// Replaces a node's two outputs by the gradient of its cost, which is returned in bits.
double differentiate(const Outcome& outcome, float& mean_output, float& scale_output) {
    constexpr double least_scale = 0x1p-5;
    const double mean = mean_output * outcome.unit;
    const double scale = std::max<double>(scale_output * outcome.unit, least_scale);
    const bool centred = !std::isnan(outcome.centred_correction);
    Cost cost =
        cost_of_interval(centred ? outcome.centred_correction : outcome.interval - mean, scale);
    // A centred correction is a staircase in the mean, so the mean descends a blurred one.
    if (centred)
        cost.by_mean =
            cost_of_interval(outcome.sample - mean, std::sqrt(scale * scale + 0.01)).by_mean;
    if (scale == least_scale)
        cost.by_log_scale = std::min(cost.by_log_scale, 0.0);
    const auto tamed = [&](double slope) {
        return static_cast<float>(std::clamp(slope * outcome.unit, -60.0, 60.0));
    };
    mean_output = tamed(cost.by_mean);
    scale_output = tamed(cost.by_log_scale / scale);
    return -std::log2(cost.probability);
}

Matrix where_active(const Block& activations, const Matrix& gradient) {
    return gradient.cwiseProduct(activations.cwiseMin(1e-20F) * 1e20F);
}

} // namespace

struct Learner::Network {
    Network(const codec::NetworkShape& network_shape, int guides, std::mt19937& random)
        : shape(network_shape), signed_count(shape.signed_inputs(guides)),
          unsigned_count(shape.unsigned_inputs(guides)),
          direct_mean(signed_count, 1, 0.01F, random),
          direct_scale(unsigned_count, 1, 0.01F, random),
          first(shape.inputs(guides), shape.first_layer, 1, random),
          second(shape.first_layer, shape.second_layer, 1, random),
          hidden_mean(shape.hidden_units(), 1, 0.01F, random),
          hidden_scale(shape.hidden_units(), 1, 0.01F, random),
          inputs(shape.inputs(guides), batch_size), hidden(shape.hidden_units(), batch_size) {}

    double learn_batch(const std::vector<Outcome>& outcomes, float rate) {
        const auto signed_inputs = inputs.topRows(signed_count);
        const auto magnitudes = inputs.bottomRows(unsigned_count);
        auto first_units = hidden.topRows(shape.first_layer);
        auto second_units = hidden.bottomRows(shape.second_layer);
        first_units = first.forward(inputs).cwiseMax(0);
        second_units = second.forward(first_units).cwiseMax(0);

        Matrix by_mean = direct_mean.forward(signed_inputs) + hidden_mean.forward(hidden);
        Matrix by_scale = direct_scale.forward(magnitudes) + hidden_scale.forward(hidden);
        double bits = 0;
        for (int i = 0; i < batch_size; ++i)
            bits += differentiate(outcomes[i], by_mean(i), by_scale(i));

        const Matrix by_hidden = hidden_mean.backward(by_mean) + hidden_scale.backward(by_scale);
        const Matrix by_second =
            where_active(second_units, by_hidden.bottomRows(shape.second_layer));
        const Matrix by_first = where_active(first_units, by_hidden.topRows(shape.first_layer) +
                                                              second.backward(by_second));
        direct_mean.update(signed_inputs, by_mean, rate / 4);
        direct_scale.update(magnitudes, by_scale, rate / 4);
        hidden_mean.update(hidden, by_mean, rate / 4);
        hidden_scale.update(hidden, by_scale, rate / 4);
        second.update(first_units, by_second, rate);
        first.update(inputs, by_first, rate);
        return bits;
    }

    codec::NetworkShape shape;
    int signed_count;
    int unsigned_count;
    Layer direct_mean;
    Layer direct_scale;
    Layer first;
    Layer second;
    Layer hidden_mean;
    Layer hidden_scale;
    /// A column for each example of the batch.
    Matrix inputs;
    Matrix hidden;
};

Learner::Learner(const codec::NetworkShape& shape, int guides, std::mt19937& random)
    : input_count_(shape.inputs(guides)),
      network_(std::make_unique<Network>(shape, guides, random)) {}

Learner::Learner(Learner&&) noexcept = default;
Learner::~Learner() = default;

void Learner::add(const float* inputs, float step, Outcome outcome) {
    // The network has no biases, so scaling an example changes nothing else.
    const Eigen::Map<const Eigen::VectorXf> example(inputs, input_count_);
    const float unit = example.cwiseAbs().mean();
    inputs_.resize(inputs_.size() + input_count_);
    Eigen::Map<Eigen::VectorXf>(&inputs_.back() + 1 - input_count_, input_count_) = example / unit;
    outcome.unit = unit / step;
    outcomes_.push_back(outcome);
}

double Learner::learn(float rate, std::mt19937& random) {
    std::vector<std::size_t> order(outcomes_.size());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    std::vector<Outcome> batch(batch_size);
    double bits = 0;
    std::size_t done = 0;
    for (; done + batch_size <= order.size(); done += batch_size) {
        for (int i = 0; i < batch_size; ++i) {
            std::copy_n(&inputs_[order[done + i] * input_count_], input_count_,
                        network_->inputs.col(i).data());
            batch[i] = outcomes_[order[done + i]];
        }
        bits += network_->learn_batch(batch, rate);
    }
    inputs_.clear();
    outcomes_.clear();
    return bits / static_cast<double>(std::max<std::size_t>(done, 1));
}

std::vector<float> Learner::weights() const {
    std::vector<float> all;
    for (const Layer* layer : {&network_->direct_mean, &network_->direct_scale, &network_->first,
                               &network_->second, &network_->hidden_mean, &network_->hidden_scale})
        layer->append_weights(all);
    return all;
}

} // namespace trinest::fit
