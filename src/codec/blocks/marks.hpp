#pragma once

#include "codec/blocks/block.hpp"
#include "trinest/grid/node_set.hpp"

namespace trinest::codec {

struct Row;

/// The nodes of one tile at which its surface bends. With those that they pin, they are its mesh.
class Marks {
public:
    /// Where the nodes outside the image have their values from.
    enum class Outside {
        /// The nearest pixel.
        nearest_pixel,
        /// The hierarchy, whose corrections are marked already.
        corrections,
    };

    explicit Marks(const TileShape& tile) : tile_(tile) {}

    void clear() { rows_.clear(); }
    void mark_corrections(const Row& row);
    /// Marks each node that is not the mean of its parent edge's ends. NaN equals NaN here.
    void mark_bends(const Surface& surface, Outside outside);
    /// Adds the marks and the tile's corners.
    void add_to(NodeSet& nodes) const;

private:
    void mark_bends(const Plane<double>& values, int level, Outside outside);
    std::uint64_t* bits_of_row(int y);
    std::size_t words_per_row() const { return (std::size_t{1} << tile_.levels) / 64 + 1; }

    TileShape tile_;
    /// A bit for each node of the whole tile, or nothing until the first is marked.
    std::vector<std::uint64_t> rows_;
};

Surface surface_of(const KeyPlanes& keys, const KeySpace& space);

} // namespace trinest::codec
