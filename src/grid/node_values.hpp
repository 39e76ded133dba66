#pragma once

#include "grid/lattice.hpp"
#include "trinest/core/tolerance.hpp"
#include "trinest/image/image.hpp"

#include <cmath>
#include <functional>
#include <limits>

namespace trinest::grid {

inline bool may_have_missing_samples(const ImageInfo& info) {
    return info.type == SampleType::float32 || info.nodata.has_value();
}

/// The value at every node of an image's lattice, with NaN for a missing sample. T is the type of
/// the samples.
template <class T>
class NodeValues {
public:
    NodeValues(const Image& image, Rule rule)
        : info_(image.info()),
          samples_(image.samples<T>().data()), last_{image.width() - 1, image.height() - 1},
          channels_(image.channels()), may_be_missing_(may_have_missing_samples(info_)),
          extrapolate_(rule == Rule::bounded) {}

    Node last_pixel() const { return last_; }
    int channels() const { return channels_; }
    bool may_be_missing() const { return may_be_missing_; }

    /// The stored samples of a pixel.
    const T* pixel(Node node) const {
        return samples_ + (std::ptrdiff_t{node.y} * (last_.x + 1) + node.x) * channels_;
    }

    bool is_pixel(Node node) const {
        return static_cast<unsigned>(node.x) <= static_cast<unsigned>(last_.x) &&
               static_cast<unsigned>(node.y) <= static_cast<unsigned>(last_.y);
    }

    double at(Node node, int channel) const {
        return is_pixel(node) ? at_pixel(node, channel) : outside(node, channel);
    }

private:
    double at_pixel(Node node, int channel) const {
        const double sample = pixel(node)[channel];
        return may_be_missing_ && !info_.is_valid(sample) ? std::numeric_limits<double>::quiet_NaN()
                                                          : sample;
    }

    [[gnu::noinline]] double outside(Node node, int channel) const {
        const Node nearest{std::clamp(node.x, 0, last_.x), std::clamp(node.y, 0, last_.y)};
        const double value = at_pixel(nearest, channel);
        if (!extrapolate_)
            return value;
        return value + rise(node, nearest, &Node::x, channel) +
               rise(node, nearest, &Node::y, channel);
    }

    /// How far the image would rise from `nearest` to `node` along one axis. The slope is taken
    /// from where the node's longest edge starts, so that this edge is exact at the last pixel,
    /// and a plane is reproduced by the initial mesh whatever the image's size.
    double rise(Node node, Node nearest, int Node::*axis, int channel) const {
        Node start = nearest;
        start.*axis = node.*axis > 0 ? node.*axis & (node.*axis - 1) : 0;
        if (node.*axis <= nearest.*axis || start.*axis >= nearest.*axis)
            return 0;
        const double change = at_pixel(nearest, channel) - at_pixel(start, channel);
        if (std::isnan(change))
            return 0;
        return change * (node.*axis - nearest.*axis) / (nearest.*axis - start.*axis);
    }

    const ImageInfo& info_;
    const T* samples_;
    Node last_;
    int channels_;
    bool may_be_missing_;
    bool extrapolate_;
};

/// Calls `visitor` with the NodeValues of the image's sample type, and returns its result.
template <class Visitor>
decltype(auto) visit_node_values(const Image& image, Rule rule, Visitor&& visitor) {
    return visit_sample_type(image.type(),
                             [&]<class T>(T) { return visitor(NodeValues<T>(image, rule)); });
}

/// NodeValues::at, for code that can afford a call and so need not be a template.
using NodeFunction = std::function<double(Node node, int channel)>;

NodeFunction node_function(const Image& image, Rule rule);

/// The least and greatest valid sample of the first channels, or zeros if there is none.
std::pair<double, double> value_range(const Image& image, int channels);

} // namespace trinest::grid
