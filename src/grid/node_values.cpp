#include "grid/node_values.hpp"

namespace trinest::grid {

NodeFunction node_function(const Image& image, Rule rule) {
    return visit_node_values(image, rule, [](const auto& values) -> NodeFunction {
        return [values](Node node, int channel) { return values.at(node, channel); };
    });
}

std::pair<double, double> value_range(const Image& image, int channels) {
    return visit_node_values(image, Rule::thesis, [&](const auto& values) {
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (int y = 0; y < image.height(); ++y)
            for (int x = 0; x < image.width(); ++x)
                for (int channel = 0; channel < channels; ++channel) {
                    // In this order, a NaN changes neither.
                    low = std::min(low, values.at({x, y}, channel));
                    high = std::max(high, values.at({x, y}, channel));
                }
        return low <= high ? std::pair{low, high} : std::pair{0.0, 0.0};
    });
}

} // namespace trinest::grid
