#include "io/image/png_deflater.hpp"

#include "io/image/formats.hpp"
#include "trinest/core/threads.hpp"

#include <zlib.h>

#include <algorithm>
#include <memory>

namespace trinest::io {
namespace {

constexpr std::size_t png_strip_bytes = 1 << 17;
constexpr std::size_t png_batch_bytes = 1 << 22;

/// Paeth's filter and run lengths alone: on photographs this is as small as libpng's default.
void append_filtered(const std::uint8_t* above, const std::uint8_t* row, std::size_t pixel_bytes,
                     std::size_t row_bytes, std::vector<std::uint8_t>& filtered) {
    constexpr std::uint8_t paeth = 4;
    filtered.resize(filtered.size() + 1 + row_bytes, paeth);
    std::uint8_t* __restrict out = &filtered[filtered.size() - row_bytes];
    const auto distance = [](int a, int b) {
        const auto difference = static_cast<std::int16_t>(a - b);
        return std::max(difference, static_cast<std::int16_t>(-difference));
    };
    for (std::size_t i = 0; i < row_bytes; ++i) {
        const std::uint8_t left = row[i];
        const std::uint8_t up = above[i + pixel_bytes];
        const std::uint8_t corner = above[i];
        const auto from_left = distance(up, corner);
        const auto from_up = distance(left, corner);
        const auto from_corner = distance(left + up, 2 * corner);
        const std::uint8_t other = from_up <= from_corner ? up : corner;
        const std::uint8_t nearest = from_left <= std::min(from_up, from_corner) ? left : other;
        out[i] = static_cast<std::uint8_t>(row[i + pixel_bytes] - nearest);
    }
}

/// Deflate blocks that end on a whole byte, so that the next strip's can follow.
std::string deflated(std::vector<std::uint8_t>& bytes) {
    z_stream stream{};
    if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, 8, Z_RLE) != Z_OK)
        throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, deflateEnd);
    constexpr std::size_t room_for_flush = 16;
    std::string packed(deflateBound(&stream, bytes.size()) + room_for_flush, '\0');
    stream.next_in = bytes.data();
    stream.avail_in = static_cast<uInt>(bytes.size());
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = static_cast<uInt>(packed.size());
    deflate(&stream, Z_SYNC_FLUSH);
    packed.resize(stream.total_out);
    return packed;
}

} // namespace

PngDeflater::PngDeflater(const ImageInfo& info, Output output)
    : output_(std::move(output)), row_bytes_(info.row_bytes()),
      pixel_bytes_(row_bytes_ / info.width), sample_bytes_(sample_size(info.type)),
      rows_left_(info.height), rows_(pixel_bytes_ + row_bytes_) {
    output_("\x78\x01"); // zlib's header: a window of 32 KiB.
}

void PngDeflater::add_row(std::span<const std::byte> row) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(row.data());
    rows_.resize(rows_.size() + pixel_bytes_);
    rows_.insert(rows_.end(), bytes, bytes + row.size());
    swap_sample_bytes(std::as_writable_bytes(std::span(rows_).last(row_bytes_)), sample_bytes_);
    if (--rows_left_ > 0 && rows_.size() < png_batch_bytes)
        return;
    flush();
    if (rows_left_ > 0)
        return;
    std::string ending("\x03\x00", 2); // An empty last block.
    for (const int shift : {24, 16, 8, 0})
        ending += static_cast<char>(checksum_ >> shift);
    output_(ending);
}

void PngDeflater::flush() {
    struct Strip {
        std::string packed;
        unsigned long checksum = 0;
        z_off_t size = 0;
    };
    const std::size_t pitch = pixel_bytes_ + row_bytes_;
    const std::size_t waiting = rows_.size() / pitch - 1;
    const std::size_t rows_per_strip = 1 + png_strip_bytes / pitch;
    std::vector<Strip> strips((waiting + rows_per_strip - 1) / rows_per_strip);
    parallel_blocks(waiting, rows_per_strip, [&](std::size_t begin, std::size_t end) {
        std::vector<std::uint8_t> filtered;
        filtered.reserve((end - begin) * (1 + row_bytes_));
        for (std::size_t y = begin; y < end; ++y)
            append_filtered(&rows_[y * pitch], &rows_[(y + 1) * pitch], pixel_bytes_, row_bytes_,
                            filtered);
        strips[begin / rows_per_strip] = {deflated(filtered),
                                          adler32_z(1, filtered.data(), filtered.size()),
                                          std::ssize(filtered)};
    });
    for (const Strip& strip : strips) {
        output_(strip.packed);
        checksum_ = adler32_combine(checksum_, strip.checksum, strip.size);
    }
    rows_.erase(rows_.begin(), rows_.end() - static_cast<std::ptrdiff_t>(pitch));
}

} // namespace trinest::io
