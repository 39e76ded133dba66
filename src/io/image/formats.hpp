#pragma once

#include "io/file.hpp"
#include "trinest/io/image_file.hpp"

// What the readers and writers of the image formats share. Their errors do not name the file.
namespace trinest::io {

/// Reads one row at a time.
class RowReader : public RowSource {
public:
    const ImageInfo& info() const final { return info_; }
    void read(std::span<std::byte> rows) final;

protected:
    virtual void read_row(int y, std::span<std::byte> row) = 0;

    ImageInfo info_;

private:
    int next_row_ = 0;
};

/// Writes one row at a time, to a file that appears when all of them are there.
class RowWriter : public RowSink {
public:
    RowWriter(const std::filesystem::path& path, ImageInfo info)
        : info_(std::move(info)), file_(path) {}

    void write(std::span<const std::byte> rows) final;
    void finish() final;

protected:
    virtual void write_row(int y, std::span<const std::byte> row) = 0;
    virtual void write_end() {}

    ImageInfo info_;
    OutputFile file_;

private:
    int next_row_ = 0;
};

/// Reverses the byte order of samples of `size` bytes.
void swap_sample_bytes(std::span<std::byte> row, std::size_t size);

/// Names the file in the errors that turn up while its rows are read.
std::unique_ptr<RowSource> naming_rows(const std::filesystem::path& path,
                                       std::unique_ptr<RowSource> rows);

/// Which of a file's pages to read, from 0, by the rules of ImageReadOptions::page.
int choose_page(int page_count, const ImageReadOptions& options);

void tell(const std::function<void(std::string_view)>& notice, std::string_view message);

/// Refuses a header that promises more than the file could hold at the format's best ratio, before
/// any memory is set aside for it.
void check_plausible(const ImageInfo& info, std::FILE* file, double most_samples_per_byte);

/// The whole of a file from `open_input`.
std::string contents_of(std::FILE* file);

/// The number in up to four bytes.
inline std::uint32_t little_endian(std::string_view bytes) {
    std::uint32_t number = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
        number |= std::uint32_t{static_cast<std::uint8_t>(bytes[i])} << 8 * i;
    return number;
}

/// Turns and mirrors an image by its EXIF or TIFF orientation, 1 to 8.
std::unique_ptr<RowSource> upright(std::unique_ptr<RowSource> rows, int orientation);
/// The orientation in a block of EXIF data, or 1.
int exif_orientation(std::string_view exif);

std::unique_ptr<RowSource> open_png(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_tiff(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_pnm(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_jpeg(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_gif(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_bmp(FileHandle file, const ImageReadOptions& options);
std::unique_ptr<RowSource> open_with_opencv(FileHandle file, const ImageReadOptions& options);

/// The bits of a sample in a PNG file.
int png_depth(const ImageInfo& info);

/// These expect an image that their format can hold.
std::unique_ptr<RowSink> create_png(const std::filesystem::path& path, const ImageInfo& info);
std::unique_ptr<RowSink> create_tiff(const std::filesystem::path& path, const ImageInfo& info);
std::unique_ptr<RowSink> create_pnm(const std::filesystem::path& path, const ImageInfo& info);
std::unique_ptr<RowSink> create_with_opencv(const std::filesystem::path& path,
                                            const ImageInfo& info);

} // namespace trinest::io
