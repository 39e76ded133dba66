#pragma once

#include "codec/bytes.hpp"
#include "trinest/codec/codec.hpp"

namespace trinest::codec {

Bytes encode_header_fields(const CompressedInfo& info);

/// Throws InputError if the fields are invalid or past the limits.
CompressedInfo decode_header_fields(ByteView bytes);

} // namespace trinest::codec
