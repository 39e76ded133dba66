#pragma once

#include "codec/blocks/block.hpp"
#include "trinest/codec/stream.hpp"

namespace trinest::codec {

/// How much of a CompressionReport to fill, besides ε and the bytes.
enum class Measure { nothing, difference, everything };

/// The allowance that keeps within ε in the fewest bytes.
Allowance allowance_for_bound(const ImageInfo& info, double epsilon,
                              const CompressOptions& options);

Compressed encode_in_memory(const Image& image, const Allowance& allowance,
                            const CompressOptions& options, Measure measure);

} // namespace trinest::codec
