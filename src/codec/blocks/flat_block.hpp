#pragma once

#include "codec/blocks/block.hpp"

// A block of one colour, such as an opaque picture's alpha, a margin or the sea.
namespace trinest::codec {

/// Empty unless the block is of one colour. Valid floats are left to the hierarchy, which rounds
/// them as it does the border that the next tile shares.
Bytes encode_flat_block(const SourceWindow& source);

/// Returns whether the block is a plain mesh.
bool decode_flat_block(const BlockSettings& settings, ByteReader& in, const BlockOutput& output);

} // namespace trinest::codec
