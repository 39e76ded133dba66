#include "codec/header.hpp"

#include "codec/hierarchy/row.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <limits>

namespace trinest::codec {
namespace {

enum Flag : unsigned {
    are_bands = 1,
    has_max_value = 2,
    has_nodata = 4,
    has_metadata = 8,
    all_flags = 15
};

ByteView view_of(const std::string& text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

void write_metadata(const Metadata& metadata, ByteWriter& out) {
    ByteWriter entries;
    for (const auto& [name, value] : metadata) {
        entries.chunk(view_of(name));
        entries.chunk(view_of(value));
    }
    const ByteView plain = entries.view();
    if (plain.size() > limits::metadata_bytes)
        throw InputError(fmt::format("{} bytes of metadata are past the limit of {}", plain.size(),
                                     limits::metadata_bytes));
    uLongf size = compressBound(plain.size());
    Bytes deflated(size);
    if (compress2(deflated.data(), &size, plain.data(), plain.size(), Z_BEST_COMPRESSION) != Z_OK)
        throw std::bad_alloc();
    out.varint(plain.size());
    out.chunk(size < plain.size() ? ByteView(deflated).first(size) : plain);
}

Metadata read_metadata(ByteReader& in) {
    Bytes plain(in.up_to(limits::metadata_bytes));
    const ByteView stored = in.chunk();
    uLongf size = plain.size();
    if (stored.size() == plain.size())
        plain.assign(stored.begin(), stored.end());
    else if (uncompress(plain.data(), &size, stored.data(), stored.size()) != Z_OK ||
             size != plain.size())
        throw_damaged("the metadata cannot be unpacked");

    Metadata metadata;
    for (ByteReader entries(plain); !entries.rest().empty();) {
        const ByteView name = entries.chunk();
        const ByteView value = entries.chunk();
        metadata[{name.begin(), name.end()}].assign(value.begin(), value.end());
    }
    return metadata;
}

template <class Enum>
Enum read_enum(ByteReader& in, Enum last) {
    return static_cast<Enum>(in.up_to(static_cast<unsigned>(last)));
}

} // namespace

Bytes encode_header_fields(const CompressedInfo& info) {
    const ImageInfo& image = info.image;
    ByteWriter out;
    out.varint(image.width);
    out.varint(image.height);
    out.varint(image.channels);
    out.varint(static_cast<unsigned>(image.type));
    out.varint(static_cast<unsigned>(info.interpolation));
    out.varint(static_cast<unsigned>(info.effort));
    out.varint(std::countr_zero<unsigned>(info.tile_size));
    out.real(info.epsilon);
    out.varint((image.bands ? are_bands : 0U) | (image.max_value ? has_max_value : 0U) |
               (image.nodata ? has_nodata : 0U) | (image.metadata.empty() ? 0U : has_metadata));
    if (image.max_value)
        out.varint(*image.max_value);
    if (image.nodata)
        out.real(*image.nodata);
    if (!image.metadata.empty())
        write_metadata(image.metadata, out);
    return out.take();
}

CompressedInfo decode_header_fields(ByteView bytes) {
    constexpr int any_int = std::numeric_limits<int>::max();
    ByteReader in(bytes);
    CompressedInfo info;
    ImageInfo& image = info.image;
    image.width = in.up_to(any_int);
    image.height = in.up_to(any_int);
    image.channels = in.up_to(any_int);
    image.type = read_enum(in, SampleType::float32);
    info.interpolation = read_enum(in, Interpolation::smooth);
    info.effort = read_enum(in, Effort::max);
    info.tile_size = 1 << in.up_to(largest_tile_levels);
    info.epsilon = in.real();
    if (!(info.epsilon >= 0))
        throw_damaged("the bound is not a tolerance");
    const unsigned flags = in.up_to<unsigned>(all_flags);
    image.bands = (flags & are_bands) != 0;
    if ((flags & has_max_value) != 0)
        image.max_value = in.up_to(any_int);
    if ((flags & has_nodata) != 0)
        image.nodata = in.real();
    check_image_info(image);
    if ((flags & has_metadata) != 0)
        image.metadata = read_metadata(in);
    if (!in.rest().empty())
        throw_damaged("the header is too long");
    return info;
}

} // namespace trinest::codec
