// Feeds the decoder `.tnz` files whose checksums have been put right, so that damage reaches every
// part of it. The files in tests/codec/files make good seeds.

#include "codec/container.hpp"
#include "trinest/codec/stored_mesh.hpp"
#include "trinest/core/threads.hpp"

#include <zlib.h>

#include <cstdlib>

namespace {

using namespace trinest;

/// Valid files can describe large images in few bytes, and decoding those would only be slow.
constexpr std::size_t most_samples = 30000;

codec::Bytes with_good_checksums(codec::ByteView input) {
    codec::ByteWriter out;
    try {
        codec::ByteReader in(input);
        out.raw(in.raw(codec::magic.size() + 1));
        out.chunk(in.chunk());
        out.fixed(crc32_z(0, out.view().data(), out.view().size()), 4);
        for (std::size_t number = 0; in.raw(4), !in.rest().empty(); ++number)
            out.raw(codec::frame_block(number, in.chunk()));
    } catch (const InputError&) {
        // What could be framed is still worth a try.
    }
    return out.take();
}

void decode_every_way(codec::ByteView bytes) {
    const ImageInfo info = inspect_compressed(bytes).image;
    if (info.pixel_count() * info.channels > most_samples)
        return;
    // Decoding part of the levels does not check that the corrections add up, so it gets further.
    decompress(bytes,
               {.reduce = 1, .region = PixelRegion{0, 0, (info.width + 1) / 2, info.height}});
    const Image image = decompress(bytes);
    if (image.width() != info.width || image.height() != info.height)
        std::abort();
    if (bytes.size() % 4 == 0)
        stored_mesh(bytes);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const ThreadLimit limit(1);
    try {
        decode_every_way(with_good_checksums({data, size}));
    } catch (const InputError&) {
        // A refusal is a right answer.
    }
    return 0;
}
