#pragma once

#include "codec/blocks/marks.hpp"

#include <optional>

// Method::hierarchy: the holes of each channel, the lattice, the schedule, and the hierarchy.
namespace trinest::codec {

/// The marks are kept apart from the output until the block is known to be the one that is used.
struct MeshBlockOutput {
    const BlockOutput* block;
    Marks* marks;
};

/// Includes the method's byte. Returns no bytes if the method cannot hold the block.
Bytes encode_mesh_block(const BlockSettings& settings, const Allowance& allowance,
                        const SourceWindow& source, std::optional<Key> background,
                        const MeshBlockOutput* output);

/// Returns whether the block is a plain mesh: linear, and without holes.
bool decode_mesh_block(const BlockSettings& settings, ByteReader& in,
                       const MeshBlockOutput& output);

HierarchySettings hierarchy_settings(const BlockSettings& settings, const Schedule& schedule,
                                     double lowest, double highest);

/// Planes that this thread keeps from block to block.
template <class Real>
std::span<TileChannel<Real>> scratch_channels(std::size_t count) {
    thread_local std::array<TileChannel<Real>, most_block_channels> channels;
    for (TileChannel<Real>& channel : channels)
        channel.holes = nullptr;
    return {channels.data(), count};
}

} // namespace trinest::codec
