#include "codec/container.hpp"

#include "codec/header.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>
#include <zlib.h>

namespace trinest::codec {
namespace {

constexpr std::size_t checksum_size = 4;
constexpr std::size_t longest_varint = 10;
/// A block is never longer than its samples, stored: 1025² pixels of three floats.
constexpr std::uint64_t largest_block = 1 << 24;

std::uint32_t checksum(std::size_t seed, ByteView bytes) {
    const auto start = static_cast<std::uint32_t>(seed);
    return bytes.empty() ? start
                         : static_cast<std::uint32_t>(crc32_z(start, bytes.data(), bytes.size()));
}

/// Whether the last four bytes are the checksum of the others.
bool is_intact(std::size_t seed, ByteView framed) {
    return ByteReader(framed.last(checksum_size)).fixed(checksum_size) ==
           checksum(seed, framed.first(framed.size() - checksum_size));
}

Bytes sealed(std::size_t seed, ByteWriter out) {
    out.fixed(checksum(seed, out.view()), checksum_size);
    return out.take();
}

} // namespace

Bytes encode_header(const CompressedInfo& info) {
    ByteWriter out;
    out.raw(magic);
    out.byte(format_version);
    out.chunk(encode_header_fields(info));
    return sealed(0, std::move(out));
}

Bytes frame_block(std::size_t number, ByteView block) {
    ByteWriter out;
    out.chunk(block);
    return sealed(number + 1, std::move(out));
}

ByteSource source_of(ByteView bytes) {
    return {bytes.size(), [bytes](std::uint64_t offset, std::span<std::uint8_t> out) {
                std::copy_n(bytes.subspan(offset).begin(), out.size(), out.begin());
            }};
}

Layout::Layout(CompressedInfo header)
    : info(std::move(header)), tiling(info.image, info.tile_size),
      groups(channel_groups(info.image)) {}

BlockPlace Layout::place(std::size_t number) const {
    return {static_cast<int>(number % blocks_per_row() / groups.size()),
            static_cast<int>(number / blocks_per_row()), groups[number % groups.size()]};
}

Container::Container(ByteSource source) : source_(std::move(source)), layout_(read_header()) {
    find_blocks();
}

Bytes Container::read_block(std::size_t number) const {
    return read(blocks_[number]);
}

Bytes Container::read(Extent extent) const {
    Bytes bytes(std::min(extent.size, source_.size - extent.offset));
    source_.read(extent.offset, bytes);
    return bytes;
}

Container::Extent Container::next_chunk(std::uint64_t largest) {
    const Bytes start = read({position_, longest_varint});
    ByteReader in(start);
    const std::uint64_t size = in.up_to(largest);
    const std::uint64_t offset = position_ + start.size() - in.rest().size();
    position_ = offset + size + checksum_size;
    if (position_ > source_.size)
        throw_damaged("the data ends too soon");
    return {offset, size};
}

CompressedInfo Container::read_header() {
    const Bytes start = read({0, magic.size() + 1});
    if (start.size() < magic.size() || !std::equal(magic.begin(), magic.end(), start.begin()))
        throw InputError("not a .tnz file");
    ByteReader in(start);
    in.raw(magic.size());
    const int version = in.byte();
    if (version > format_version)
        throw InputError(
            fmt::format("format version {} needs a newer trinest; this one reads up to version {}",
                        version, format_version));
    if (version == 0)
        throw_damaged("there is no format version 0");

    position_ = start.size();
    const Extent fields = next_chunk(2 * limits::metadata_bytes);
    const Bytes header = read({0, position_});
    if (!is_intact(0, header))
        throw_damaged("the header fails its checksum");
    CompressedInfo info =
        decode_header_fields(ByteView(header).subspan(fields.offset, fields.size));
    info.format_version = format_version;
    return info;
}

void Container::find_blocks() {
    for (std::size_t number = 0; number < layout_.block_count(); ++number) {
        const std::uint64_t start = position_;
        blocks_.push_back(next_chunk(largest_block));
        if (!is_intact(number + 1, read({start, position_ - start})))
            throw_damaged(fmt::format("the tile at byte {} fails its checksum", start));
    }
    if (position_ != source_.size)
        throw_damaged(fmt::format("{} bytes follow the last tile", source_.size - position_));
}

} // namespace trinest::codec
