#pragma once

#include "trinest/codec/codec.hpp"
#include "trinest/image/rows.hpp"

#include <memory>

// The codec for images that do not fit in memory. It holds one band of tiles at a time.
namespace trinest {

/// Takes the bytes of a file, in order.
using ByteSink = std::function<void(std::span<const std::uint8_t> bytes)>;

/// A file that can be read at any place.
struct ByteSource {
    std::uint64_t size = 0;
    /// Fills `bytes` from `offset` on. It is never asked to pass `size`.
    std::function<void(std::uint64_t offset, std::span<std::uint8_t> bytes)> read;
};

/// Gives the same bytes as `compress`.
CompressionReport compress_rows(RowSource& rows, double epsilon, const ByteSink& sink,
                                const CompressOptions& options = {});

/// Verifies every checksum at once, and decodes as the rows are read.
std::unique_ptr<RowSource> decompress_rows(ByteSource file, const DecompressOptions& options = {});

CompressedInfo inspect_compressed(const ByteSource& file);

} // namespace trinest
