#include "image/metadata_keys.hpp"
#include "io/image/formats.hpp"
#include "io/image/tiff_colours.hpp"
#include "io/image/tiff_handle.hpp"
#include "io/image/tiff_samples.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace trinest::io {
namespace {

/// A TIFF file at the page that is wanted.
class TiffPage {
public:
    TiffPage(FileHandle file, const ImageReadOptions& options)
        // Not mapped, since a mapped file would count toward the memory in use.
        : file_(std::move(file)), tiff(file_.get(), "rm") {
        check(tiff != nullptr);
        std::vector<std::uint64_t> pages;
        do {
            const auto kind = tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE);
            if (pages.empty() || (kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
                pages.push_back(TIFFCurrentDirOffset(tiff));
            else if (kind == FILETYPE_MASK)
                tell(options.notice, "the file's separate mask was not read");
        } while (TIFFLastDirectory(tiff) == 0 && check(TIFFReadDirectory(tiff) != 0));
        check(TIFFSetSubDirectory(
                  tiff, pages[choose_page(static_cast<int>(pages.size()), options)]) != 0);
        if (photometric() == PHOTOMETRIC_YCBCR && compression() == COMPRESSION_JPEG)
            TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    }

    bool check(bool succeeded) const {
        if (!succeeded)
            throw InputError("bad or cut TIFF file: " + tiff.last_error());
        return true;
    }

    int number(std::uint32_t tag) const { return tiff.field<std::uint16_t>(tag); }
    int length(std::uint32_t tag) const {
        return static_cast<int>(std::min(tiff.field<std::uint32_t>(tag), 0x7fffffffU));
    }
    int photometric() const {
        return tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    }
    int compression() const { return number(TIFFTAG_COMPRESSION); }

    /// The channels that make a colour, or 0 if libtiff has to convert the colours itself.
    int colour_channels() const {
        switch (photometric()) {
        case PHOTOMETRIC_MINISWHITE:
        case PHOTOMETRIC_MINISBLACK:
        case PHOTOMETRIC_PALETTE:
            return 1;
        case PHOTOMETRIC_RGB:
            return 3;
        case PHOTOMETRIC_YCBCR:
            return compression() == COMPRESSION_JPEG ? 3 : 0;
        case PHOTOMETRIC_SEPARATED:
            return 4;
        default:
            return 0;
        }
    }

    ImageInfo shape() const {
        ImageInfo info{.width = length(TIFFTAG_IMAGEWIDTH),
                       .height = length(TIFFTAG_IMAGELENGTH),
                       .channels = number(TIFFTAG_SAMPLESPERPIXEL)};
        // Sparse and newer codings have no best ratio, so this stops only the absurd.
        check_plausible(info, file_.get(), 1 << 17);
        return info;
    }

    /// Whether the samples lie in the file as whole bytes, uncompressed.
    bool is_plain() const {
        return compression() == COMPRESSION_NONE && number(TIFFTAG_BITSPERSAMPLE) % 8 == 0 &&
               number(TIFFTAG_FILLORDER) == FILLORDER_MSB2LSB;
    }

    /// libtiff would load the whole strip for each row, since planes take turns.
    bool read_plain_row(std::uint32_t strip, int y, std::span<std::byte> row) const {
        const std::uint64_t offset =
            TIFFGetStrileOffset(tiff, strip) + y % length(TIFFTAG_ROWSPERSTRIP) * row.size();
        if (pread(fileno(file_.get()), row.data(), row.size(), static_cast<off_t>(offset)) !=
            std::ssize(row))
            throw InputError("the TIFF file is cut short");
        if (TIFFIsByteSwapped(tiff) != 0)
            swap_sample_bytes(row, number(TIFFTAG_BITSPERSAMPLE) / 8);
        return true;
    }

private:
    FileHandle file_;

public:
    TiffHandle tiff;
};

/// The stored samples, decoded a row of tiles, a strip or a single row at a time.
class TiffReader final : public RowReader {
public:
    explicit TiffReader(std::shared_ptr<TiffPage> page)
        : page_(std::move(page)),
          samples_(page_->number(TIFFTAG_BITSPERSAMPLE), page_->number(TIFFTAG_SAMPLEFORMAT)) {
        info_ = page_->shape();
        info_.type = samples_.type();
        info_.max_value = samples_.max_value();
        page_->tiff.read_description(info_);
        read_meaning_of_channels();

        TIFF* tiff = page_->tiff;
        if (page_->number(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE)
            planes_ = static_cast<std::uint16_t>(info_.channels);
        is_tiled_ = TIFFIsTiled(tiff) != 0;
        piece_width_ = is_tiled_ ? page_->length(TIFFTAG_TILEWIDTH) : info_.width;
        piece_height_ = page_->length(is_tiled_ ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
        piece_row_bytes_ = is_tiled_ ? TIFFTileRowSize64(tiff) : TIFFScanlineSize64(tiff);
        page_->check(piece_width_ > 0 && piece_height_ > 0 && piece_row_bytes_ > 0);
        piece_height_ = std::min(piece_height_, info_.height);
        constexpr std::size_t largest_whole_strip = 1 << 24;
        by_rows_ = !is_tiled_ && (planes_ == 1 || page_->is_plain()) &&
                   piece_row_bytes_ * piece_height_ > largest_whole_strip;
        if (by_rows_)
            piece_height_ = 1;
        if (std::max(piece_row_bytes_, info_.row_bytes()) >
            static_cast<std::size_t>(limits::image_samples / piece_height_))
            throw InputError(fmt::format("a TIFF tile or strip is past the limit of {} bytes",
                                         limits::image_samples));
    }

private:
    void read_meaning_of_channels() {
        std::uint16_t count = 0;
        const std::uint16_t* extras = nullptr;
        TIFFGetField(page_->tiff, TIFFTAG_EXTRASAMPLES, &count, &extras);
        const int colours = page_->colour_channels();
        // Writers often leave the fourth channel of RGBA undeclared.
        const bool has_alpha = info_.channels == colours + 1 &&
                               (count > 0 ? extras[0] != EXTRASAMPLE_UNSPECIFIED : colours == 3);
        info_.bands = info_.channels != colours && !has_alpha;
        if (info_.bands && colours == 3 && info_.channels > 3)
            info_.metadata[image::rgb_bands_key] = "";
        if (has_alpha && count > 0 && extras[0] == EXTRASAMPLE_ASSOCALPHA)
            info_.metadata[image::premultiplied_key] = "";
    }

    /// Returns false for a piece that a sparse file leaves out.
    bool read_piece(int x, int y, std::uint16_t plane, std::size_t size) {
        TIFF* tiff = page_->tiff;
        const std::uint32_t number =
            is_tiled_ ? TIFFComputeTile(tiff, x, y, 0, plane) : TIFFComputeStrip(tiff, y, plane);
        if (TIFFGetStrileByteCount(tiff, number) == 0 && TIFFGetStrileOffset(tiff, number) == 0)
            return false;
        piece_.resize(size);
        const auto wanted = static_cast<tmsize_t>(size);
        if (by_rows_ && planes_ > 1)
            return page_->read_plain_row(number, y, piece_);
        if (by_rows_)
            return page_->check(TIFFReadScanline(tiff, piece_.data(), y) == 1);
        const auto read_encoded = is_tiled_ ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
        return page_->check(read_encoded(tiff, number, piece_.data(), wanted) == wanted);
    }

    void read_band(int top) {
        const std::size_t rows = std::min(piece_height_, info_.height - top);
        band_.resize(rows * info_.row_bytes());
        visit_sample_type(info_.type, [&]<class T>(T) {
            const double blank = info_.nodata.value_or(0);
            std::fill_n(reinterpret_cast<T*>(band_.data()), band_.size() / sizeof(T),
                        static_cast<T>(std::isfinite(blank)
                                           ? std::clamp(blank, info_.lowest(), info_.highest())
                                           : blank));
        });
        for (std::int64_t left = 0; left < info_.width; left += piece_width_)
            for (std::uint16_t plane = 0; plane < planes_; ++plane) {
                if (!read_piece(static_cast<int>(left), top, plane, rows * piece_row_bytes_))
                    continue;
                const std::size_t count = std::min<std::int64_t>(piece_width_, info_.width - left) *
                                          info_.channels / planes_;
                const std::size_t first = (left * info_.channels + plane) * sample_size(info_.type);
                for (std::size_t row = 0; row < rows; ++row)
                    samples_.unpack(&piece_[row * piece_row_bytes_], count,
                                    &band_[row * info_.row_bytes() + first], planes_);
            }
    }

    void read_row(int y, std::span<std::byte> row) override {
        if (y % piece_height_ == 0)
            read_band(y);
        std::copy_n(&band_[y % piece_height_ * row.size()], row.size(), row.begin());
    }

    std::shared_ptr<TiffPage> page_;
    TiffSamples samples_;
    std::uint16_t planes_ = 1;
    bool is_tiled_ = false;
    bool by_rows_ = false;
    int piece_width_ = 0;
    int piece_height_ = 0;
    std::size_t piece_row_bytes_ = 0;
    std::vector<std::byte> piece_;
    std::vector<std::byte> band_;
};

std::vector<std::uint16_t> read_palette(const TiffPage& page, const ImageInfo& stored,
                                        const ImageReadOptions& options) {
    std::array<const std::uint16_t*, 3> columns{};
    if (stored.lowest() < 0 || (stored.channels > 1 && stored.highest() != 255) ||
        TIFFGetField(page.tiff, TIFFTAG_COLORMAP, &columns[0], &columns[1], &columns[2]) == 0)
        throw InputError("bad TIFF file: its palette is missing or does not suit its samples");
    std::vector<std::uint16_t> table;
    for (int index = 0; index <= stored.highest(); ++index)
        for (const std::uint16_t* column : columns)
            table.push_back(column[index]);
    // Some old writers put 8-bit colours in the 16-bit table as they are.
    if (*std::max_element(table.begin(), table.end()) < 256)
        return table;
    if (std::any_of(table.begin(), table.end(),
                    [](int level) { return level % 257 != 0 && level % 256 != 0; }))
        tell(options.notice, "the palette's 16-bit colours were cut to 8 bits");
    for (std::uint16_t& level : table)
        level >>= 8;
    return table;
}

std::unique_ptr<RowSource> direct_rows(const std::shared_ptr<TiffPage>& page,
                                       const ImageReadOptions& options) {
    auto rows = std::make_unique<TiffReader>(page);
    const ImageInfo& info = rows->info();
    if (page->photometric() == PHOTOMETRIC_PALETTE) {
        std::vector<std::uint16_t> palette = read_palette(*page, info, options);
        return through_palette(std::move(rows), std::move(palette));
    }
    const bool is_unsigned = info.lowest() == 0;
    if (page->photometric() == PHOTOMETRIC_SEPARATED) {
        if (!is_unsigned || info.channels < 4)
            throw InputError("a TIFF file of inks can be read only as unsigned CMYK");
        tell(options.notice, "CMYK was converted to RGB");
        return cmyk_to_rgb(std::move(rows));
    }
    if (page->photometric() == PHOTOMETRIC_MINISWHITE) {
        if (is_unsigned)
            return with_black_as_zero(std::move(rows));
        tell(options.notice,
             "the samples are kept as they are, though the file shows the least as white");
    }
    return rows;
}

/// Lab and subsampled colour, which libtiff converts to 8-bit RGB.
std::unique_ptr<RowSource> converted_rows(const TiffPage& page, const ImageReadOptions& options) {
    ImageInfo info = page.shape();
    if (page.number(TIFFTAG_BITSPERSAMPLE) != 8 || info.channels > 3)
        throw InputError(
            "this TIFF colour space can be read only at 8 bits and without extra channels");
    info.channels = 3;
    page.tiff.read_description(info);
    info.metadata.erase(image::icc_key);
    Image image(info);
    std::vector<std::uint32_t> pixels(info.pixel_count());
    page.check(TIFFReadRGBAImageOriented(page.tiff, info.width, info.height, pixels.data(),
                                         page.number(TIFFTAG_ORIENTATION), 1) != 0);
    for (std::size_t i = 0; i < image.bytes().size(); ++i)
        image.bytes()[i] = static_cast<std::byte>(pixels[i / 3] >> 8 * (i % 3));
    tell(options.notice, "the colours were converted to RGB");
    return rows_of(std::move(image));
}

} // namespace

std::unique_ptr<RowSource> open_tiff(FileHandle file, const ImageReadOptions& options) {
    const auto page = std::make_shared<TiffPage>(std::move(file), options);
    return upright(page->colour_channels() > 0 ? direct_rows(page, options)
                                               : converted_rows(*page, options),
                   page->number(TIFFTAG_ORIENTATION));
}

} // namespace trinest::io
