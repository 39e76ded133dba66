#include "io/image/formats.hpp"

#include <gif_lib.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace trinest::io {
namespace {

class GifFile {
public:
    explicit GifFile(std::FILE* file) {
        const auto read = [](GifFileType* gif, GifByteType* bytes, int count) {
            return static_cast<int>(
                std::fread(bytes, 1, count, static_cast<std::FILE*>(gif->UserData)));
        };
        int error = 0;
        gif_.reset(DGifOpen(file, read, &error));
        if (!gif_)
            fail(error);
    }

    GifFileType* operator->() const { return gif_.get(); }

    /// Moves to the next frame's pixels, if there is one.
    bool next_frame() {
        for (;;) {
            GifRecordType record{};
            check(DGifGetRecordType(gif_.get(), &record));
            if (record == TERMINATE_RECORD_TYPE)
                return false;
            if (record == IMAGE_DESC_RECORD_TYPE) {
                check(DGifGetImageHeader(gif_.get()));
                return true;
            }
            read_extension();
        }
    }

    void skip_pixels() {
        int code_size = 0;
        GifByteType* block = nullptr;
        for (check(DGifGetCode(gif_.get(), &code_size, &block)); block != nullptr;)
            check(DGifGetCodeNext(gif_.get(), &block));
    }

    void read_line(std::vector<GifPixelType>& line) {
        check(DGifGetLine(gif_.get(), line.data(), static_cast<int>(line.size())));
    }

    int transparent_index() const { return control_.TransparentColor; }

private:
    [[noreturn]] static void fail(int error) {
        const char* message = GifErrorString(error);
        throw InputError(std::string("bad or cut GIF file: ") +
                         (message != nullptr ? message : "unknown error"));
    }

    void check(int status) const {
        if (status == GIF_ERROR)
            fail(gif_->Error);
    }

    void read_extension() {
        int kind = 0;
        GifByteType* block = nullptr;
        check(DGifGetExtension(gif_.get(), &kind, &block));
        if (kind == GRAPHICS_EXT_FUNC_CODE && block != nullptr)
            DGifExtensionToGCB(block[0], block + 1, &control_);
        while (block != nullptr)
            check(DGifGetExtensionNext(gif_.get(), &block));
    }

    std::unique_ptr<GifFileType, void (*)(GifFileType*)> gif_{
        nullptr, [](GifFileType* gif) { DGifCloseFile(gif, nullptr); }};
    GraphicsControlBlock control_{0, false, 0, NO_TRANSPARENT_COLOR};
};

std::vector<int> rows_in_file_order(const GifImageDesc& frame) {
    std::vector<int> rows(frame.Height);
    std::iota(rows.begin(), rows.end(), 0);
    const auto pass = [](int y) { return y % 8 == 0 ? 0 : y % 4 == 0 ? 1 : y % 2 == 0 ? 2 : 3; };
    if (frame.Interlace)
        std::stable_sort(rows.begin(), rows.end(), [&](int a, int b) { return pass(a) < pass(b); });
    return rows;
}

Image read_frame(GifFile& gif, std::FILE* file) {
    const GifImageDesc& frame = gif->Image;
    const ColorMapObject* palette = frame.ColorMap != nullptr ? frame.ColorMap : gif->SColorMap;
    if (palette == nullptr || frame.Width < 1 || frame.Height < 1)
        throw InputError("bad GIF file: the frame has no palette or no pixels");
    ImageInfo info{.width = std::max(gif->SWidth, frame.Left + frame.Width),
                   .height = std::max(gif->SHeight, frame.Top + frame.Height)};
    check_plausible(info, file, 1 << 14);
    const bool is_opaque =
        gif.transparent_index() < 0 && frame.Width == info.width && frame.Height == info.height;
    info.channels = is_opaque ? 3 : 4;

    Image image(info);
    std::vector<GifPixelType> line(frame.Width);
    for (const int y : rows_in_file_order(frame)) {
        gif.read_line(line);
        std::uint8_t* next = &image.samples<std::uint8_t>()[(frame.Top + y) * info.row_bytes() +
                                                            frame.Left * info.channels];
        for (const int index : line) {
            const GifColorType colour =
                index < palette->ColorCount ? palette->Colors[index] : GifColorType{};
            const auto alpha =
                static_cast<std::uint8_t>(index == gif.transparent_index() ? 0 : 255);
            next = std::copy_n(std::array{colour.Red, colour.Green, colour.Blue, alpha}.begin(),
                               info.channels, next);
        }
    }
    return image;
}

} // namespace

std::unique_ptr<RowSource> open_gif(FileHandle file, const ImageReadOptions& options) {
    GifFile gif(file.get());
    if (!gif.next_frame())
        throw InputError("the GIF file has no picture");
    Image image = read_frame(gif, file.get());
    int frames = 1;
    for (; gif.next_frame(); ++frames)
        gif.skip_pixels();
    if (choose_page(frames, options) != 0)
        throw InputError("only the first frame of an animated GIF file can be read");
    return rows_of(std::move(image));
}

} // namespace trinest::io
