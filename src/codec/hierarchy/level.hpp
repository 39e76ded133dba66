#pragma once

#include <hwy/aligned_allocator.h>

#include <array>
#include <cstddef>
#include <span>

namespace trinest::codec {

/// The nodes of a level, by the parity of their column (bit 0) and row (bit 1).
enum Kind { corners = 0, row_midpoints = 1, column_midpoints = 2, centres = 3 };

/// A level's new nodes are coded in three passes; its corners are the level above.
inline constexpr std::array<Kind, 3> passes{centres, row_midpoints, column_midpoints};

/// What the predictor remembers of a node that has been coded.
enum Quantity {
    /// The decoded sample, less the block's first.
    node_value,
    /// How far the value fell from the prediction.
    node_error,
    /// The mean of the error's size and the scale that was predicted for it.
    node_activity,
    quantity_count
};

struct Tap {
    int dx;
    int dy;
};

inline constexpr int most_taps = 48;

/// The nodes that are known when a node of this pass is coded, nearest first. None is of the same
/// kind and row, which is what lets a whole row be predicted at once.
const std::array<Tap, most_taps>& taps_of(Kind pass);

/// One level of one channel. Each kind of node has a padded array of its own, so that a tap is a
/// constant offset and the taps of neighbouring nodes are contiguous.
class Level {
public:
    /// Makes room for `columns` × `rows` nodes, and leaves their values unspecified.
    void reshape(int columns, int rows);

    int columns(Kind kind) const { return (columns_ + 1 - (kind & 1)) / 2; }
    int rows(Kind kind) const { return (rows_ + 1 - (kind >> 1)) / 2; }

    float* row(Kind kind, int j, Quantity quantity = node_value) const {
        return origin_ + ((j * quantity_count + quantity) * 4 + kind) * stride_;
    }

    /// From a node's value to its error, and from that to its activity.
    std::ptrdiff_t quantity_stride() const { return 4 * stride_; }

    /// From a node of this pass to each of its taps.
    std::array<std::ptrdiff_t, most_taps> tap_offsets(Kind pass) const;

    /// Takes every node of the level above as the corners of this one.
    void inherit(const Level& coarser);

    /// Stands the first row of corners in for the rows above a pass's first.
    void begin_pass(Kind pass);
    /// Repeats the ends of a row that has been coded.
    void finish_row(Kind kind, int j);
    /// Repeats the first and last rows. A kind without nodes takes the corners' values.
    void finish_pass(Kind kind);

private:
    void copy_row(Kind from_kind, int from, Kind to_kind, int to);

    int columns_ = 0;
    int rows_ = 0;
    std::ptrdiff_t stride_ = 0;
    std::size_t capacity_ = 0;
    hwy::AlignedFreeUniquePtr<float[]> storage_;
    float* origin_ = nullptr;
};

} // namespace trinest::codec
