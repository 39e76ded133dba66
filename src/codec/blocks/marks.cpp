#include "codec/blocks/marks.hpp"

#include "codec/hierarchy/row.hpp"

#include <cmath>

namespace trinest::codec {
namespace {

void set_bit(std::uint64_t* bits, int x, bool value) {
    bits[x >> 6] |= std::uint64_t{value} << (x & 63);
}

} // namespace

std::uint64_t* Marks::bits_of_row(int y) {
    rows_.resize(words_per_row() * ((1 << tile_.levels) + 1));
    return &rows_[y * words_per_row()];
}

void Marks::mark_corrections(const Row& row) {
    std::uint64_t* bits = bits_of_row(row.level_row() << row.level);
    if (row.level > 0) {
        for (int i = 0; i < row.count; ++i)
            set_bit(bits, row.level_column(i) << row.level, row.correction[i] != 0);
        return;
    }
    // Three nodes in four are on the finest level, and those are worth taking a word at a time.
    for (int first = 0; first < row.count; first += 32) {
        std::uint64_t word = 0;
        for (int i = std::min(first + 32, row.count); i-- > first;)
            word = 4 * word + (row.correction[i] != 0 ? 1 : 0);
        bits[first / 32] |= word << (row.pass & 1);
    }
}

void Marks::mark_bends(const Surface& surface, Outside outside) {
    for (const Plane<double>& values : surface)
        for (int level = 0; level < tile_.levels; ++level)
            mark_bends(values, level, outside);
}

void Marks::mark_bends(const Plane<double>& values, int level, Outside outside) {
    const auto bends = [&](int x, int y, int dx, int dy) {
        const double here = values.clamped(x, y);
        const double before = values.clamped(x - dx, y - dy);
        const double after = values.clamped(x + dx, y + dy);
        // The ends of the parent edge, and the corners that face it.
        for (const double other :
             {before, after, values.clamped(x - dy, y + dx), values.clamped(x + dy, y - dx)})
            if (std::isnan(other) != std::isnan(here))
                return true;
        const bool inside = x + dx < tile_.width && y + std::abs(dy) < tile_.height;
        return !std::isnan(here) && (inside || outside == Outside::nearest_pixel) &&
               here != (before + after) / 2;
    };

    const int half = 1 << level;
    const int first_cell = (tile_.x >> (level + 1)) + (tile_.y >> (level + 1));
    for (int j = 0; j < tile_.rows(level); ++j) {
        std::uint64_t* bits = bits_of_row(j * half);
        for (int i = 1 - j % 2; i < tile_.columns(level); i += 2 - j % 2) {
            const bool other_diagonal = i % 2 == 1 && (first_cell + i / 2 + j / 2) % 2 == 1;
            const int dy = j % 2 * (other_diagonal ? -half : half);
            set_bit(bits, i * half, bends(i * half, j * half, i % 2 * half, dy));
        }
    }
}

void Marks::add_to(NodeSet& nodes) const {
    for (int j = 0; j < tile_.rows(tile_.levels); ++j)
        for (int i = 0; i < tile_.columns(tile_.levels); ++i)
            nodes.insert(tile_.x + (i << tile_.levels), tile_.y + (j << tile_.levels));

    for (int y = 0; y * words_per_row() < rows_.size(); ++y) {
        const std::span bits(&rows_[y * words_per_row()], words_per_row());
        const bool in_image = y < tile_.height && tile_.x % 64 == 0;
        if (in_image)
            nodes.insert_row(tile_.x, tile_.y + y, bits);
        for (std::size_t w = in_image ? tile_.width / 64 : 0; w < bits.size(); ++w)
            for (std::uint64_t word = bits[w]; word != 0; word &= word - 1)
                nodes.insert(tile_.x + static_cast<int>(64 * w) + std::countr_zero(word),
                             tile_.y + y);
    }
}

Surface surface_of(const KeyPlanes& keys, const KeySpace& space) {
    Surface surface(keys.size(), Plane<double>(keys[0].width(), keys[0].height()));
    for (std::size_t c = 0; c < keys.size(); ++c)
        keys[c].for_each([&](int x, int y, Key key) {
            surface[c](x, y) = space.is_valid(key) ? space.value(key) : NAN;
        });
    return surface;
}

} // namespace trinest::codec
