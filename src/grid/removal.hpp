#pragma once

#include "grid/node_values.hpp"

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
        const Node across{-along.y, along.x};
        const bool covers_other_pixels = bounded_ && std::abs(along.x) + std::abs(along.y) > 1;
        for (int channel = 0; channel < values_.channels(); ++channel) {
            const auto value = [&](Node where) { return values_.at(where, channel); };
            const double own = value(node);
            const double ahead = value(node + along);
            const double behind = value(node - along);
            const double mean = (ahead + behind) / 2;
            if (misses(mean, own) && (!bounded_ || values_.is_pixel(node)))
                return false;
            if (!covers_other_pixels && !values_.may_be_missing())
                continue;
            const Roof roof{mean, ahead - mean, value(node + across) - mean,
                            value(node - across) - mean};
            if (std::isnan(own + roof.left + roof.right)) {
                if (!all_missing({own, ahead, behind, value(node + across), value(node - across)}))
                    return false;
            } else if (covers_other_pixels && !fits(roof, node, along, channel)) {
                return false;
            }
        }
        return true;
    }

private:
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
        return std::abs(estimate - sample) > absolute_ + relative_ * std::abs(sample);
    }

    bool fits(const Roof& roof, Node node, Node along, int channel) const {
        const int step = std::max(along.x, along.y);
        const bool diagonal = along.x != 0 && along.y != 0;
        // A power of two, so that the interpolant of integer samples is exact.
        const double scale = 1.0 / step / step / (diagonal ? 2 : 1);
        const double ex = along.x * scale;
        const double ey = along.y * scale;
        const Node last = values_.last_pixel();
        for (int dy = std::max(1 - step, -node.y); dy < step && node.y + dy <= last.y; ++dy) {
            const int reach = step - 1 - (diagonal ? 0 : std::abs(dy));
            const int begin = std::max(-reach, -node.x);
            const int end = std::min(reach, last.x - node.x) + 1;
            const T* row = values_.pixel({0, node.y + dy}) + channel;
            for (int dx = begin; dx < end; ++dx) {
                const double forward = dx * ex + dy * ey;
                const double leftward = dy * ex - dx * ey;
                const double estimate = roof.middle + forward * roof.ahead +
                                        leftward * (leftward > 0 ? roof.left : -roof.right);
                if (misses(estimate, row[(node.x + dx) * values_.channels()]))
                    return false;
            }
        }
        return true;
    }

    NodeValues<T> values_;
    bool bounded_;
    double absolute_;
    double relative_;
};

} // namespace trinest::grid
