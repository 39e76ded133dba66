#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace trinest {

/// A rectangle of bits. Column i of a row is bit i % 64 of word i / 64, and unused bits are zero.
class BitPlane {
public:
    BitPlane(int columns, int rows);

    int columns() const { return columns_; }
    int rows() const { return rows_; }
    std::span<std::uint64_t> row(int j) { return {words_.data() + offset(j), stride_}; }
    std::span<const std::uint64_t> row(int j) const { return {words_.data() + offset(j), stride_}; }

    bool test(int i, int j) const { return (row(j)[word_of(i)] >> (i & 63) & 1) != 0; }
    void set(int i, int j) { row(j)[word_of(i)] |= std::uint64_t{1} << (i & 63); }

private:
    static std::size_t word_of(int i) { return static_cast<std::size_t>(i) / 64; }
    std::size_t offset(int j) const { return static_cast<std::size_t>(j) * stride_; }

    int columns_;
    int rows_;
    std::size_t stride_;
    std::vector<std::uint64_t> words_;
};

/// A selection from the hierarchy of right triangles over an image, at 4/3 bits a pixel.
///
/// Pixel (0, 0) is the corner of the smallest lattice of (2ⁿ + 1)² nodes that covers the image.
/// Cell (i, j) of any size has the diagonal through its first corner if i + j is even, and the
/// other one if not. A node is of level k if 2ᵏ is the largest power of two that divides both its
/// coordinates: it is then the centre of a cell of size 2ᵏ⁺¹, or the midpoint of one of its sides.
/// Only the cells that overlap the image exist, so some nodes lie past its last row and column.
///
/// An image one pixel wide or high counts as two, so that it has triangles.
class NodeSet {
public:
    /// The nine nodes of the initial mesh. Throws InputError if the size is empty or past the
    /// limit.
    NodeSet(int width, int height);

    int width() const { return width_; }
    int height() const { return height_; }

    /// Adds a node, which must exist. Several threads may insert at once.
    void insert(int x, int y);
    /// Adds pixel (x + i, y) for every set bit i, ignoring those past the image. `x` is a multiple
    /// of 64. Several threads may insert at once.
    void insert_row(int x, int y, std::span<const std::uint64_t> bits);
    /// Adds the nodes that nesting and conformity call for. The queries below need a closed set.
    void close();

    /// False for a node that does not exist.
    bool contains(int x, int y) const;
    /// The number of nodes, those outside the image included.
    std::size_t size() const;
    /// The number of points of the mesh once it is clipped to the image: the nodes inside, and the
    /// pixels at which edges leave.
    std::size_t mesh_point_count() const;

    /// The level of the initial mesh, which also holds every coarser node.
    int top_level() const { return static_cast<int>(planes_.size()) - 1; }
    /// Bit (i, j) is node (i·2ᵏ, j·2ᵏ). Below the top, a bit with i and j both even belongs to a
    /// coarser level: `close` passes it up, and it may be clear though the node is in the set.
    BitPlane& plane(int level) { return planes_[static_cast<std::size_t>(level)]; }
    const BitPlane& plane(int level) const { return planes_[static_cast<std::size_t>(level)]; }

private:
    int level_of(int x, int y) const;

    int width_;
    int height_;
    std::vector<BitPlane> planes_;
};

} // namespace trinest
