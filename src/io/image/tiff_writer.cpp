#include "image/metadata_keys.hpp"
#include "io/image/formats.hpp"
#include "io/image/tiff_handle.hpp"

namespace trinest::io {
namespace {

class TiffWriter final : public RowWriter {
public:
    TiffWriter(const std::filesystem::path& path, const ImageInfo& info)
        : RowWriter(path, info),
          tiff_(file_.handle(), info.row_bytes() * info.height > 4'000'000'000 ? "w8" : "w") {
        if (tiff_ == nullptr)
            file_.fail();
        describe_samples();
        describe_channels();
        tiff_.write_description(info);
        constexpr std::size_t strip_bytes = 1 << 18;
        TIFFSetField(tiff_, TIFFTAG_ROWSPERSTRIP,
                     static_cast<std::uint32_t>(1 + strip_bytes / info.row_bytes()));
        TIFFSetField(tiff_, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
        TIFFSetField(tiff_, TIFFTAG_ZIPQUALITY, 2);
        // The predictors for wider samples are not read everywhere.
        if (bits() == 8 || bits() == 16)
            TIFFSetField(tiff_, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
    }

private:
    int bits() const {
        return info_.max_value ? png_depth(info_) : static_cast<int>(8 * sample_size(info_.type));
    }

    void describe_samples() const {
        const int format = info_.type == SampleType::float32 ? SAMPLEFORMAT_IEEEFP
                           : info_.lowest() < 0              ? SAMPLEFORMAT_INT
                                                             : SAMPLEFORMAT_UINT;
        TIFFSetField(tiff_, TIFFTAG_IMAGEWIDTH, info_.width);
        TIFFSetField(tiff_, TIFFTAG_IMAGELENGTH, info_.height);
        TIFFSetField(tiff_, TIFFTAG_BITSPERSAMPLE, bits());
        TIFFSetField(tiff_, TIFFTAG_SAMPLEFORMAT, format);
        TIFFSetField(tiff_, TIFFTAG_SAMPLESPERPIXEL, info_.channels);
        TIFFSetField(tiff_, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    }

    void describe_channels() const {
        const bool is_colour =
            info_.bands || info_.channels > 4
                ? info_.channels > 3 && info_.metadata.contains(image::rgb_bands_key)
                : info_.channels >= 3;
        TIFFSetField(tiff_, TIFFTAG_PHOTOMETRIC,
                     is_colour ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
        std::vector<std::uint16_t> extras(info_.channels - (is_colour ? 3 : 1),
                                          EXTRASAMPLE_UNSPECIFIED);
        if (info_.has_alpha())
            extras[0] = info_.metadata.contains(image::premultiplied_key) ? EXTRASAMPLE_ASSOCALPHA
                                                                          : EXTRASAMPLE_UNASSALPHA;
        if (!extras.empty())
            TIFFSetField(tiff_, TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()),
                         extras.data());
    }

    void write_row(int y, std::span<const std::byte> row) override {
        // A copy, because libtiff's predictor works in place.
        bytes_.assign(row.begin(), row.end());
        if (const std::size_t size = bits(); size < 8) {
            bytes_.assign(row.size(), std::byte{0});
            for (std::size_t x = 0; x < row.size(); ++x)
                bytes_[x * size / 8] |= row[x] << (8 - size - x * size % 8);
        }
        if (TIFFWriteScanline(tiff_, bytes_.data(), y) != 1)
            file_.fail();
    }

    void write_end() override {
        if (TIFFFlush(tiff_) != 1)
            file_.fail();
    }

    TiffHandle tiff_;
    std::vector<std::byte> bytes_;
};

} // namespace

std::unique_ptr<RowSink> create_tiff(const std::filesystem::path& path, const ImageInfo& info) {
    return std::make_unique<TiffWriter>(path, info);
}

} // namespace trinest::io
