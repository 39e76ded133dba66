#pragma once

#include "trinest/mesh/mesh.hpp"

#include <bit>

namespace trinest::nested {

/// Counts laid end to end, which can be changed and searched in logarithmic time (Fenwick 1994).
class RunningTotals {
public:
    RunningTotals() = default;
    explicit RunningTotals(std::vector<Index> counts) : sums_(std::move(counts)) {
        for (std::size_t i = 0; i < sums_.size(); ++i)
            if (const std::size_t above = i | (i + 1); above < sums_.size())
                sums_[above] += sums_[i];
    }

    Index total() const { return total_before(sums_.size()); }

    void set(std::size_t item, Index count) {
        const Index change = count - (total_before(item + 1) - total_before(item));
        for (std::size_t i = item; i < sums_.size(); i |= i + 1)
            sums_[i] += change;
    }

    struct Place {
        Index item = 0;
        Index offset = 0;
    };

    /// The item whose stretch holds a position below the total.
    Place find(Index position) const {
        std::size_t item = 0;
        for (std::size_t step = std::bit_floor(sums_.size()); step > 0; step /= 2) {
            if (item + step <= sums_.size() && sums_[item + step - 1] <= position) {
                item += step;
                position -= sums_[item - 1];
            }
        }
        return {static_cast<Index>(item), position};
    }

private:
    Index total_before(std::size_t item) const {
        Index sum = 0;
        for (; item > 0; item &= item - 1)
            sum += sums_[item - 1];
        return sum;
    }

    std::vector<Index> sums_;
};

} // namespace trinest::nested
