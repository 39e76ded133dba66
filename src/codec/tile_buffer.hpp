#pragma once

#include "codec/blocks/samples.hpp"

namespace trinest::codec {

/// Room for the samples of a block, kept by each thread. It is valid until the next call.
TargetWindow tile_buffer(const ImageInfo& info, const ChannelGroup& channels, int width,
                         int height);

/// Fills `to` with every `spacing`-th pixel of `from`, beginning at (x, y).
void copy_pixels(const TargetWindow& from, int x, int y, int spacing, const TargetWindow& to);

} // namespace trinest::codec
