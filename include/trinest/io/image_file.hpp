#pragma once

#include "trinest/image/rows.hpp"

#include <filesystem>
#include <functional>
#include <memory>

// Image files. The contents choose the format when reading, and the extension when writing. The
// path "-" is a standard stream. Errors name the file.
namespace trinest {

struct ImageReadOptions {
    /// Which page or frame, from 1. Without it, a file of several gives its first and a notice, or
    /// is refused if nobody takes notices.
    std::optional<int> page{};
    /// Told of what was converted or left out.
    std::function<void(std::string_view)> notice{};
};

struct ImageWriteOptions {
    /// Allow a format that changes the samples, as JPEG does.
    bool allow_lossy = false;
    /// Told of what the format cannot hold.
    std::function<void(std::string_view)> notice{};
};

/// The picture as a viewer shows it: upright, with palettes expanded and black as zero.
Image read_image(const std::filesystem::path& path, const ImageReadOptions& options = {});

/// The file appears whole or not at all. Throws InputError if the format cannot hold the samples.
void write_image(const std::filesystem::path& path, const Image& image,
                 const ImageWriteOptions& options = {});

/// The same by rows. PNG, PNM, TIFF, JPEG and BMP files need not fit in memory, unless they are
/// interlaced or turned.
std::unique_ptr<RowSource> open_image(const std::filesystem::path& path,
                                      const ImageReadOptions& options = {});
std::unique_ptr<RowSink> create_image(const std::filesystem::path& path, const ImageInfo& info,
                                      const ImageWriteOptions& options = {});

std::string encode_png(const Image& image);

/// Whether the extension is that of an image format.
bool has_image_extension(const std::filesystem::path& path);

/// ".png" if that holds all of the image, else ".tif" or ".pnm".
std::string suitable_extension(const ImageInfo& info);

} // namespace trinest
