#include "trinest/grid/node_set.hpp"

#include "grid/lattice.hpp"
#include "grid/triangles.hpp"
#include "trinest/image/image.hpp"

#include <atomic>

namespace trinest {
namespace {

void set_shared_bits(std::uint64_t& word, std::uint64_t bits) {
    if (bits != 0)
        std::atomic_ref(word).fetch_or(bits, std::memory_order_relaxed);
}

/// Moves bit 2i to bit i.
std::uint64_t pack_even_bits(std::uint64_t bits) {
    bits &= grid::even_columns;
    bits = (bits | bits >> 1) & 0x3333333333333333;
    bits = (bits | bits >> 2) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits >> 4) & 0x00ff00ff00ff00ff;
    bits = (bits | bits >> 8) & 0x0000ffff0000ffff;
    return (bits | bits >> 16) & 0x00000000ffffffff;
}

std::size_t count_nodes_up_to(const NodeSet& nodes, grid::Node last) {
    std::size_t count = 0;
    grid::for_each_word(nodes, last, [&](int, int, std::size_t, std::uint64_t bits) {
        count += static_cast<std::size_t>(std::popcount(bits));
    });
    return count;
}

} // namespace

BitPlane::BitPlane(int columns, int rows)
    : columns_(columns), rows_(rows), stride_(word_of(columns + 63)), words_(offset(rows)) {}

NodeSet::NodeSet(int width, int height) : width_(width), height_(height) {
    check_image_info({.width = width, .height = height});
    const grid::Node last = grid::far_corner(*this);
    for (int cell = 2;; cell *= 2) {
        const auto nodes_along = [cell](int length) { return (length + cell - 1) / cell * 2 + 1; };
        planes_.emplace_back(nodes_along(last.x), nodes_along(last.y));
        if (cell >= std::max(last.x, last.y))
            break;
    }
    for (int j = 0; j < 3; ++j)
        planes_.back().row(j)[0] = 0b111;
}

int NodeSet::level_of(int x, int y) const {
    return std::min(std::countr_zero(static_cast<unsigned>(x | y)), top_level());
}

void NodeSet::insert(int x, int y) {
    const int level = level_of(x, y);
    const auto i = static_cast<std::size_t>(x >> level);
    set_shared_bits(plane(level).row(y >> level)[i / 64], std::uint64_t{1} << i % 64);
}

void NodeSet::insert_row(int x, int y, std::span<const std::uint64_t> bits) {
    const auto row = plane(0).row(y);
    const auto first = static_cast<std::size_t>(x / 64);
    for (std::size_t word = first; word < std::min(row.size(), first + bits.size()); ++word)
        set_shared_bits(row[word], bits[word - first] & grid::leading_columns(word, width_));
}

void NodeSet::close() {
    for (int level = 0; level < top_level(); ++level) {
        grid::pin_centres(*this, level);
        grid::pin_corners(*this, level);
    }
}

bool NodeSet::contains(int x, int y) const {
    const int level = level_of(x, y);
    const BitPlane& bits = plane(level);
    const int i = x >> level;
    const int j = y >> level;
    return i >= 0 && j >= 0 && i < bits.columns() && j < bits.rows() && bits.test(i, j);
}

std::size_t NodeSet::size() const {
    return count_nodes_up_to(*this, grid::lattice_corner(*this));
}

std::size_t NodeSet::mesh_point_count() const {
    return count_nodes_up_to(*this, grid::far_corner(*this)) + grid::clip_points(*this).size();
}

void grid::pin_centres(NodeSet& nodes, int level) {
    BitPlane& plane = nodes.plane(level);
    for (int j = 1; j < plane.rows(); j += 2) {
        const auto above = plane.row(j - 1);
        const auto row = plane.row(j);
        const auto below = plane.row(j + 1);
        for (std::size_t word = 0; word < row.size(); ++word) {
            const std::uint64_t next = word + 1 < row.size() ? row[word + 1] : 0;
            const std::uint64_t beside = row[word] << 1 | row[word] >> 1 | next << 63;
            row[word] |= (above[word] | below[word] | beside) & odd_columns;
        }
        row.back() &= leading_columns(row.size() - 1, plane.columns());
    }
}

void grid::pin_corners(NodeSet& nodes, int level) {
    const BitPlane& plane = nodes.plane(level);
    for (int j = 0; j < plane.rows(); j += 2) {
        const auto above = plane.row(j > 0 ? j - 1 : j + 1);
        const auto row = plane.row(j);
        const auto below = plane.row(j + 1 < plane.rows() ? j + 1 : j - 1);
        const auto coarse = nodes.plane(level + 1).row(j / 2);
        std::uint64_t carry = 0;
        for (std::size_t word = 0; word < row.size(); ++word) {
            const std::uint64_t centres = (above[word] | below[word]) & odd_columns;
            const std::uint64_t corners = row[word] | centres >> 1 | centres << 1 | carry;
            coarse[word / 2] |= pack_even_bits(corners) << (word % 2 * 32);
            carry = centres >> 63;
        }
    }
}

} // namespace trinest
