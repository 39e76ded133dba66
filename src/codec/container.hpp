#pragma once

#include "codec/blocks/block.hpp"
#include "codec/tiling.hpp"
#include "trinest/codec/stream.hpp"

// The frame of a `.tnz` file: a header, then each block with its length and checksum.
namespace trinest::codec {

inline constexpr std::array<std::uint8_t, 4> magic{0x89, 'T', 'N', 'Z'};
inline constexpr int format_version = 1;

Bytes encode_header(const CompressedInfo& info);

/// `number` counts the blocks of the file, so that one in the wrong place fails its checksum.
Bytes frame_block(std::size_t number, ByteView block);

ByteSource source_of(ByteView bytes);

/// Where a block lies. Blocks are numbered by tile row, then tile column, then channel group.
struct BlockPlace {
    int column;
    int row;
    const ChannelGroup& channels;
};

/// The blocks of an image.
struct Layout {
    explicit Layout(CompressedInfo header);

    std::size_t blocks_per_row() const { return groups.size() * tiling.columns(); }
    std::size_t block_count() const { return blocks_per_row() * tiling.rows(); }
    std::size_t first_block(int column, int row) const {
        return row * blocks_per_row() + column * groups.size();
    }
    BlockPlace place(std::size_t number) const;
    BlockSettings settings(const BlockPlace& block) const {
        return {tiling.tile(block.column, block.row), info.interpolation, info.effort};
    }

    CompressedInfo info;
    Tiling tiling;
    std::vector<ChannelGroup> groups;
};

/// A file whose frame has been checked from end to end.
class Container {
public:
    explicit Container(ByteSource source);

    const Layout& layout() const { return layout_; }
    /// Not for several threads at once.
    Bytes read_block(std::size_t number) const;

private:
    struct Extent {
        std::uint64_t offset;
        std::uint64_t size;
    };

    Bytes read(Extent extent) const;
    /// Checks the length at `position_` against the file, and moves past it.
    Extent next_chunk(std::uint64_t largest);
    CompressedInfo read_header();
    void find_blocks();

    ByteSource source_;
    std::uint64_t position_ = 0;
    Layout layout_;
    std::vector<Extent> blocks_;
};

} // namespace trinest::codec
