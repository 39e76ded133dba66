// JPEG is read through libjpeg itself, because OpenCV drops the colour profile and fills in a file
// that is cut short without saying so.

#include "image/metadata_keys.hpp"
#include "io/image/formats.hpp"
#include "io/image/resolution.hpp"

#include <jpeglib.h>
// jerror.h needs the types of jpeglib.h.
#include <jerror.h>

#include <array>

namespace trinest::io {
namespace {

[[noreturn]] void throw_jpeg_error(j_common_ptr state) {
    if (state->err->msg_code == JWRN_JPEG_EOF)
        throw InputError("the JPEG file is cut short");
    std::array<char, JMSG_LENGTH_MAX> message{};
    state->err->format_message(state, message.data());
    throw InputError(std::string("bad JPEG file: ") + message.data());
}

/// libjpeg only warns of damage, and makes up the pixels that it lost.
void throw_on_lost_pixels(j_common_ptr state, int level) {
    const int code = state->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_MUST_RESYNC || code == JWRN_HUFF_BAD_CODE))
        throw_jpeg_error(state);
}

struct JpegState {
    jpeg_error_mgr errors{};
    jpeg_decompress_struct jpeg{};

    JpegState() {
        jpeg.err = jpeg_std_error(&errors);
        errors.error_exit = throw_jpeg_error;
        errors.emit_message = throw_on_lost_pixels;
        jpeg_create_decompress(&jpeg);
    }
    ~JpegState() { jpeg_destroy_decompress(&jpeg); }
};

class JpegReader final : public RowReader, JpegState {
public:
    JpegReader(FileHandle file, const ImageReadOptions& options) : file_(std::move(file)) {
        jpeg_stdio_src(&jpeg, file_.get());
        jpeg_save_markers(&jpeg, exif_marker, 0xffff);
        jpeg_save_markers(&jpeg, icc_marker, 0xffff);
        jpeg_read_header(&jpeg, TRUE);
        info_.width = static_cast<int>(jpeg.image_width);
        info_.height = static_cast<int>(jpeg.image_height);
        // Each block of 64 pixels takes at least a bit, unless it is coded arithmetically.
        check_plausible(info_, file_.get(), jpeg.arith_code != 0 ? 1e6 : 2048);
        info_.channels = is_cmyk() ? 3 : jpeg.num_components;
        if (is_cmyk())
            tell(options.notice, "CMYK was converted to RGB");
        else
            read_profile();
        read_resolution();
        for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker != nullptr;
             marker = marker->next)
            if (const std::string_view data(reinterpret_cast<const char*>(marker->data),
                                            marker->data_length);
                marker->marker == exif_marker && data.starts_with("Exif"))
                orientation_ = exif_orientation(data);
    }

    int orientation() const { return orientation_; }

private:
    static constexpr int exif_marker = JPEG_APP0 + 1;
    static constexpr int icc_marker = JPEG_APP0 + 2;

    bool is_cmyk() const { return jpeg.out_color_space == JCS_CMYK; }

    void read_profile() {
        JOCTET* profile = nullptr;
        unsigned size = 0;
        if (jpeg_read_icc_profile(&jpeg, &profile, &size) == 0)
            return;
        const std::unique_ptr<JOCTET, void (*)(void*)> owner(profile, std::free);
        info_.metadata[image::icc_key].assign(profile, profile + size);
    }

    void read_resolution() {
        enum Unit { none, inch, centimetre };
        const double scale = jpeg.density_unit == centimetre ? centimetres_per_inch : 1;
        if (jpeg.density_unit != none)
            set_dots_per_inch(info_.metadata, {scale * jpeg.X_density, scale * jpeg.Y_density});
    }

    void read_row(int y, std::span<std::byte> row) override {
        if (y == 0)
            jpeg_start_decompress(&jpeg);
        std::vector<JSAMPLE> inks(is_cmyk() ? 4 * info_.width : 0);
        JSAMPROW target = is_cmyk() ? inks.data() : reinterpret_cast<JSAMPROW>(row.data());
        jpeg_read_scanlines(&jpeg, &target, 1);
        // Like every viewer, this takes the inks to be inverted, as Adobe writes them.
        for (std::size_t x = 0; x < inks.size() / 4; ++x)
            for (std::size_t c = 0; c < 3; ++c)
                row[3 * x + c] =
                    static_cast<std::byte>((inks[4 * x + c] * inks[4 * x + 3] + 127) / 255);
    }

    FileHandle file_;
    int orientation_ = 1;
};

} // namespace

std::unique_ptr<RowSource> open_jpeg(FileHandle file, const ImageReadOptions& options) {
    choose_page(1, options);
    auto reader = std::make_unique<JpegReader>(std::move(file), options);
    const int orientation = reader->orientation();
    return upright(std::move(reader), orientation);
}

} // namespace trinest::io
