#include "codec/hierarchy/level.hpp"

#include <algorithm>
#include <cstring>
#include <new>
#include <vector>

namespace trinest::codec {
namespace {

/// No tap is more than this many nodes of its own kind outside its array.
constexpr int padding = 4;
/// Rows start on a whole vector, and the last vector of a row may run past its end.
constexpr int widest_vector = 16;

Kind kind_of_tap(Kind pass, Tap tap) {
    return static_cast<Kind>(pass ^ (tap.dx & 1) ^ ((tap.dy & 1) << 1));
}

std::array<Tap, most_taps> nearest_known(Kind pass) {
    const auto order = [](Kind kind) {
        return kind == corners ? -1
                               : std::find(passes.begin(), passes.end(), kind) - passes.begin();
    };
    constexpr int reach = 7;
    std::vector<Tap> known;
    for (int dy = -reach; dy <= reach; ++dy)
        for (int dx = -reach; dx <= reach; ++dx) {
            const Kind kind = kind_of_tap(pass, {dx, dy});
            if (kind == pass ? dy < 0 : order(kind) < order(pass))
                known.push_back({dx, dy});
        }
    std::stable_sort(known.begin(), known.end(), [](Tap a, Tap b) {
        return a.dx * a.dx + a.dy * a.dy < b.dx * b.dx + b.dy * b.dy;
    });
    std::array<Tap, most_taps> nearest{};
    std::copy_n(known.begin(), most_taps, nearest.begin());
    return nearest;
}

} // namespace

const std::array<Tap, most_taps>& taps_of(Kind pass) {
    static const std::array taps{nearest_known(row_midpoints), nearest_known(column_midpoints),
                                 nearest_known(centres)};
    return taps[pass - 1];
}

void Level::reshape(int columns, int rows) {
    columns_ = columns;
    rows_ = rows;
    // The spare vector holds this row's right padding and the next row's left.
    const int vectors = (this->columns(corners) + widest_vector - 1) / widest_vector + 1;
    stride_ = vectors * widest_vector;
    const std::ptrdiff_t row_size = quantity_count * quantity_stride();
    const auto size = static_cast<std::size_t>((this->rows(corners) + 2 * padding + 1) * row_size);
    if (capacity_ < size) {
        storage_ = hwy::AllocateAligned<float>(size);
        if (!storage_)
            throw std::bad_alloc();
        capacity_ = size;
        std::fill_n(storage_.get(), size, 0.0F);
    }
    origin_ = storage_.get() + padding * row_size + widest_vector;
}

std::array<std::ptrdiff_t, most_taps> Level::tap_offsets(Kind pass) const {
    std::array<std::ptrdiff_t, most_taps> offsets{};
    std::transform(taps_of(pass).begin(), taps_of(pass).end(), offsets.begin(), [&](Tap tap) {
        const int i = ((pass & 1) + tap.dx) >> 1;
        const int j = ((pass >> 1) + tap.dy) >> 1;
        return row(kind_of_tap(pass, tap), j) + i - row(pass, 0);
    });
    return offsets;
}

void Level::inherit(const Level& coarser) {
    const int pairs = (columns(corners) + 1) / 2;
    for (int j = 0; j < rows(corners); ++j) {
        const Kind even = j % 2 == 0 ? corners : column_midpoints;
        const Kind odd = j % 2 == 0 ? row_midpoints : centres;
        for (const Quantity quantity : {node_value, node_error, node_activity}) {
            const float* __restrict evens = coarser.row(even, j / 2, quantity);
            const float* __restrict odds = coarser.row(odd, j / 2, quantity);
            float* __restrict merged = row(corners, j, quantity);
            for (int i = 0; i < pairs; ++i) {
                merged[2 * i] = evens[i];
                merged[2 * i + 1] = odds[i];
            }
        }
        finish_row(corners, j);
    }
    finish_pass(corners);
}

void Level::begin_pass(Kind pass) {
    for (int j = 1; j <= padding; ++j)
        copy_row(corners, 0, pass, -j);
}

void Level::finish_row(Kind kind, int j) {
    const int count = columns(kind);
    for (const Quantity quantity : {node_value, node_error, node_activity}) {
        float* nodes = row(kind, j, quantity);
        std::fill_n(nodes - padding, padding, nodes[0]);
        std::fill_n(nodes + count, padding + 1, nodes[count - 1]);
    }
}

void Level::finish_pass(Kind kind) {
    const int count = rows(kind);
    if (count == 0 || columns(kind) == 0) {
        for (int j = -padding; j < rows(corners) + padding; ++j)
            copy_row(corners, j, kind, j);
        return;
    }
    for (int j = 1; j <= padding; ++j)
        copy_row(kind, 0, kind, -j);
    for (int j = count; j < rows(corners) + padding; ++j)
        copy_row(kind, count - 1, kind, j);
}

void Level::copy_row(Kind from_kind, int from, Kind to_kind, int to) {
    for (const Quantity quantity : {node_value, node_error, node_activity})
        std::copy_n(row(from_kind, from, quantity) - padding, columns(corners) + 2 * padding,
                    row(to_kind, to, quantity) - padding);
}

} // namespace trinest::codec
