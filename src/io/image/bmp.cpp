// BMP is read here because OpenCV 4.6 garbles run-length coded and OS/2 files without saying so,
// and refuses most 16-bit ones.

#include "image/metadata_keys.hpp"
#include "io/image/formats.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace trinest::io {
namespace {

enum class BmpCoding : std::uint32_t {
    plain = 0,
    runs8 = 1,
    runs4 = 2,
    masks = 3,
    alpha_masks = 6
};

/// The `index`-th value of so many bits, where the first is in the high bits of the first byte.
std::uint8_t packed_index(std::string_view bytes, std::size_t index, std::size_t bits) {
    const auto byte = static_cast<std::uint8_t>(bytes[index * bits / 8]);
    return static_cast<std::uint8_t>(byte >> (8 - bits - index * bits % 8) & ((1U << bits) - 1));
}

class BmpReader final : public RowReader {
public:
    explicit BmpReader(FileHandle file) : file_(std::move(file)) {
        data_start_ = number_at(10, 4);
        header_size_ = number_at(header_start, 4);
        if (header_size_ < core_header_size)
            throw InputError("bad BMP file: its header is too short");
        read_shape();
        if (bits_ <= 8)
            read_palette();
        else
            read_masks();
        read_profile();
    }

private:
    static constexpr std::uint64_t header_start = 14;
    /// That of OS/2, with 16-bit sides and three bytes to a palette entry.
    static constexpr std::uint32_t core_header_size = 12;

    bool has_runs() const { return coding_ == BmpCoding::runs8 || coding_ == BmpCoding::runs4; }

    std::string next_bytes(std::size_t count) {
        std::string bytes(count, '\0');
        if (std::fread(bytes.data(), 1, count, file_.get()) != count)
            throw InputError("the BMP file is cut short");
        return bytes;
    }

    std::string bytes_at(std::uint64_t offset, std::size_t count) {
        fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET);
        return next_bytes(count);
    }

    std::uint32_t number_at(std::uint64_t offset, std::size_t size) {
        return little_endian(bytes_at(offset, size));
    }

    /// Zero if the header is too old to have the field.
    std::uint32_t header_field(std::uint32_t offset, std::uint32_t size = 4) {
        return offset + size <= header_size_ ? number_at(header_start + offset, size) : 0;
    }

    void read_shape() {
        const bool is_core = header_size_ == core_header_size;
        const std::uint32_t side_size = is_core ? 2 : 4;
        const auto height = static_cast<std::int32_t>(header_field(4 + side_size, side_size));
        top_down_ = height < 0;
        info_.width = static_cast<std::int32_t>(header_field(4, side_size));
        info_.height = std::abs(std::max(height, -std::numeric_limits<int>::max()));
        bits_ = header_field(is_core ? 10 : 14, 2);
        coding_ = static_cast<BmpCoding>(header_field(16));

        const bool has_masks = coding_ == BmpCoding::masks || coding_ == BmpCoding::alpha_masks;
        const bool is_known = (coding_ == BmpCoding::plain && bits_ <= 32 &&
                               (std::has_single_bit(bits_) || bits_ == 24)) ||
                              (coding_ == BmpCoding::runs8 && bits_ == 8) ||
                              (coding_ == BmpCoding::runs4 && bits_ == 4) ||
                              (has_masks && (bits_ == 16 || bits_ == 32));
        if (!is_known)
            throw InputError(fmt::format("a BMP file of {} bits and compression {} cannot be read",
                                         bits_, static_cast<std::uint32_t>(coding_)));
        // Runs may skip any number of pixels, so for them this stops only the absurd.
        check_plausible(info_, file_.get(), has_runs() ? 1 << 14 : 8.0 / bits_);
    }

    void read_palette() {
        const std::size_t entry_size = header_size_ == core_header_size ? 3 : 4;
        const std::uint64_t start = header_start + header_size_;
        const std::uint32_t stated = header_field(32);
        const auto count =
            std::min<std::size_t>({stated != 0 ? stated : palette_.size(), 1U << bits_,
                                   (std::max(data_start_, start) - start) / entry_size});
        if (count == 0)
            throw InputError("bad BMP file: its palette is missing");
        const std::string entries = bytes_at(start, count * entry_size);
        for (std::size_t i = 0; i < count; ++i) {
            std::reverse_copy(&entries[i * entry_size], &entries[i * entry_size] + 3,
                              palette_[i].begin());
            if (palette_[i][0] != palette_[i][1] || palette_[i][0] != palette_[i][2])
                info_.channels = 3;
        }
    }

    void read_masks() {
        constexpr std::uint32_t masks_offset = 40;
        if (coding_ == BmpCoding::plain) {
            masks_ = bits_ == 16 ? std::array{0x7c00U, 0x3e0U, 0x1fU, 0U}
                                 : std::array{0xff0000U, 0xff00U, 0xffU, 0U};
        } else {
            const bool lists_alpha =
                coding_ == BmpCoding::alpha_masks || header_size_ >= masks_offset + 16;
            for (std::size_t c = 0; c < (lists_alpha ? 4 : 3); ++c)
                masks_[c] = number_at(header_start + masks_offset + 4 * c, 4);
        }
        info_.channels = masks_[3] != 0 ? 4 : 3;
        for (const std::uint32_t mask : masks_)
            if (std::popcount(mask) > 8)
                info_.type = SampleType::uint16;
    }

    void read_profile() {
        constexpr std::uint32_t embedded = 0x4d424544;
        const std::uint32_t size = header_field(116);
        if (header_field(56) == embedded && size > 0 && size < limits::metadata_bytes / 2)
            info_.metadata[image::icc_key] = bytes_at(header_start + header_field(112), size);
    }

    /// The palette index of every pixel, in the file's order of rows. Pixels past the edge are
    /// padding, and those that are skipped have index 0.
    Image decode_runs() {
        Image indices({.width = info_.width, .height = info_.height});
        std::int64_t x = 0;
        std::int64_t y = 0;
        const auto put = [&](std::uint8_t index) {
            if (x < info_.width)
                indices.samples<std::uint8_t>()[y * info_.width + x] = index;
            ++x;
        };
        enum Escape { end_of_row, end_of_image, jump };
        fseeko(file_.get(), static_cast<off_t>(data_start_), SEEK_SET);
        while (y < info_.height && (y + 1 < info_.height || x < info_.width)) {
            const std::string pair = next_bytes(2);
            const std::size_t count = static_cast<std::uint8_t>(pair[0]);
            const std::size_t code = static_cast<std::uint8_t>(pair[1]);
            if (count > 0) {
                for (std::size_t i = 0; i < count; ++i)
                    put(packed_index(pair.substr(1), i % (8 / bits_), bits_));
            } else if (code == end_of_row) {
                x = 0;
                ++y;
            } else if (code == end_of_image) {
                break;
            } else if (code == jump) {
                x += little_endian(next_bytes(1));
                y += little_endian(next_bytes(1));
            } else {
                const std::string literal = next_bytes((code * bits_ + 15) / 16 * 2);
                for (std::size_t i = 0; i < code; ++i)
                    put(packed_index(literal, i, bits_));
            }
        }
        return indices;
    }

    void look_up(std::string_view stored, std::size_t bits, std::span<std::byte> row) const {
        for (int x = 0; x < info_.width; ++x)
            std::memcpy(&row[x * info_.channels], palette_[packed_index(stored, x, bits)].data(),
                        info_.channels);
    }

    /// Stretches each masked field over the whole range of T.
    template <class T>
    void apply_masks(std::string_view stored, std::span<std::byte> row) const {
        constexpr double white = std::numeric_limits<T>::max();
        auto* samples = reinterpret_cast<T*>(row.data());
        const std::size_t pixel_size = bits_ / 8;
        for (int c = 0; c < info_.channels; ++c) {
            const double scale = masks_[c] != 0 ? white / masks_[c] : 0;
            for (int x = 0; x < info_.width; ++x) {
                const std::uint32_t pixel =
                    little_endian(stored.substr(x * pixel_size, pixel_size));
                samples[x * info_.channels + c] =
                    static_cast<T>(std::lrint((pixel & masks_[c]) * scale));
            }
        }
    }

    void read_row(int y, std::span<std::byte> row) override {
        const std::size_t stored_y = top_down_ ? y : info_.height - 1 - y;
        const std::size_t width = info_.width;
        if (has_runs()) {
            if (y == 0)
                indices_ = decode_runs();
            look_up({&indices_.samples<char>()[stored_y * width], width}, 8, row);
            return;
        }
        const std::size_t padded_size = (width * bits_ + 31) / 32 * 4;
        const std::string stored =
            bytes_at(data_start_ + stored_y * padded_size, (width * bits_ + 7) / 8);
        if (bits_ <= 8)
            look_up(stored, bits_, row);
        else if (info_.type == SampleType::uint8)
            apply_masks<std::uint8_t>(stored, row);
        else
            apply_masks<std::uint16_t>(stored, row);
    }

    FileHandle file_;
    std::uint64_t data_start_ = 0;
    std::uint32_t header_size_ = 0;
    std::uint32_t bits_ = 0;
    BmpCoding coding_ = BmpCoding::plain;
    bool top_down_ = false;
    std::array<std::array<char, 3>, 256> palette_{};
    std::array<std::uint32_t, 4> masks_{};
    Image indices_;
};

} // namespace

std::unique_ptr<RowSource> open_bmp(FileHandle file, const ImageReadOptions& options) {
    choose_page(1, options);
    return std::make_unique<BmpReader>(std::move(file));
}

} // namespace trinest::io
