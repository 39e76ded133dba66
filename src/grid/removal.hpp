#pragma once

#include "grid/node_values.hpp"

#include <array>

namespace trinest::grid {

/// Decides whether a node can go, given that all the finer nodes that need it have gone.
///
/// Removing a node merges four triangles into the two on its parent edge, which make a square:
/// the node's diamond. The interpolant changes only strictly inside it, so the bounded rule need
/// look no further. Likewise, if the diamond's corners and centre are all valid or all missing,
/// then so is everything in it, because the same was asked of the finer diamonds that cover it.
template <class T>
class RemovalTest {
public:
    RemovalTest(const NodeValues<T>& values, const Tolerance& tolerance)
        : values_(values), bounded_(tolerance.rule == Rule::bounded),
          absolute_(tolerance.relative ? 0 : tolerance.epsilon),
          relative_(tolerance.relative ? tolerance.epsilon : 0) {}

    /// `along` leads from the node to one end of its parent edge.
    bool passes(Node node, Node along) const {
        if (!values_.may_be_missing() && values_.is_pixel(node + along) &&
            values_.is_pixel(node - along)) {
            if (!is_near_mean(node, along))
                return false;
            if (!needs_scan(along))
                return true;
        }
        return passes_in_full(node, along);
    }

private:
    /// The finest diamonds hold no pixel but their node.
    bool needs_scan(Node along) const {
        return bounded_ && std::max(along.x, along.y) > 1 && std::isfinite(absolute_);
    }

    /// The thesis's test on plain samples, which settles most nodes.
    bool is_near_mean(Node node, Node along) const {
        const T* own = values_.pixel(node);
        const T* ahead = values_.pixel(node + along);
        const T* behind = values_.pixel(node - along);
        bool near = true;
        for (int c = 0; c < values_.channels(); ++c)
            near &= !misses((static_cast<double>(ahead[c]) + behind[c]) / 2, own[c]);
        return near;
    }

    [[gnu::noinline]] bool passes_in_full(Node node, Node along) const {
        const Node across{-along.y, along.x};
        for (int channel = 0; channel < values_.channels(); ++channel) {
            const auto value = [&](Node where) { return values_.at(where, channel); };
            const double own = value(node);
            const double ahead = value(node + along);
            const double behind = value(node - along);
            const double mean = (ahead + behind) / 2;
            if (misses(mean, own) && (!bounded_ || values_.is_pixel(node)))
                return false;
            if (!needs_scan(along) && !values_.may_be_missing())
                continue;
            const Roof roof{mean, ahead - mean, value(node + across) - mean,
                            value(node - across) - mean};
            if (std::isnan(own + roof.left + roof.right)) {
                if (!all_missing({own, ahead, behind, value(node + across), value(node - across)}))
                    return false;
            } else if (needs_scan(along) && !fits(roof, node, along, channel)) {
                return false;
            }
        }
        return true;
    }

    /// The two merged triangles: their value at the node, and their rise from there to the end of
    /// the parent edge and to the two corners beside it.
    struct Roof {
        double middle;
        double ahead;
        double left;
        double right;
    };

    static bool all_missing(std::initializer_list<double> values) {
        return std::all_of(values.begin(), values.end(), [](double v) { return std::isnan(v); });
    }

    bool misses(double estimate, double sample) const {
        return std::abs(estimate - sample) > absolute_ + relative_allowance(sample);
    }

    /// Tests the samples of one row from `begin` to `end`, against `value` + dx·`slope`.
    bool run_fits(const T* row, int x, int begin, int end, double value, double slope) const {
        const std::ptrdiff_t stride = values_.channels();
        double estimate = value + begin * slope;
        double excess = 0;
        for (std::ptrdiff_t i = x + begin; i < x + end; ++i, estimate += slope) {
            const double sample = row[i * stride];
            excess = std::max(excess, std::abs(estimate - sample) - relative_allowance(sample));
        }
        return excess <= absolute_;
    }

    double relative_allowance(double sample) const {
        return relative_ == 0 ? 0 : relative_ * std::abs(sample);
    }

    bool fits(const Roof& roof, Node node, Node along, int channel) const {
        const int step = std::max(along.x, along.y);
        const bool diagonal = along.x != 0 && along.y != 0;
        // A power of two, so that the interpolant of integer samples is exact.
        const double scale = 1.0 / step / step / (diagonal ? 2 : 1);
        const auto slopes = [&](double leftward) {
            return std::array{(roof.ahead * along.x - leftward * along.y) * scale,
                              (roof.ahead * along.y + leftward * along.x) * scale};
        };
        const auto left = slopes(roof.left);
        const auto right = slopes(-roof.right);
        const Node last = values_.last_pixel();
        for (int dy = std::max(1 - step, -node.y); dy < step && node.y + dy <= last.y; ++dy) {
            const int reach = step - 1 - (diagonal ? 0 : std::abs(dy));
            const int begin = std::max(-reach, -node.x);
            const int end = std::max(begin, std::min(reach, last.x - node.x) + 1);
            // The parent edge cuts the row into a run in each triangle.
            const int ridge = along.y == 0 ? end : !diagonal ? 0 : along.y > 0 ? dy : -dy;
            const int cut = std::clamp(ridge, begin, end);
            const bool left_first = along.y == 0 ? dy > 0 : along.y > 0;
            const auto& first = left_first ? left : right;
            const auto& second = left_first ? right : left;
            const T* row = values_.pixel({0, node.y + dy}) + channel;
            if (!run_fits(row, node.x, begin, cut, roof.middle + dy * first[1], first[0]) ||
                !run_fits(row, node.x, cut, end, roof.middle + dy * second[1], second[0]))
                return false;
        }
        return true;
    }

    NodeValues<T> values_;
    bool bounded_;
    double absolute_;
    double relative_;
};

} // namespace trinest::grid
