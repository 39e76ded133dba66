#pragma once

#include "trinest/codec/stream.hpp"
#include "trinest/io/image_file.hpp"

#include <filesystem>

// `.tnz` files, and reading them in place of images. The path "-" is a standard stream.
namespace trinest {

/// Whether a file begins like a `.tnz` file, or is named like one.
bool is_tnz_file(const std::filesystem::path& path);

std::vector<std::uint8_t> read_tnz(const std::filesystem::path& path);
/// The file appears whole or not at all.
void write_tnz(const std::filesystem::path& path, std::span<const std::uint8_t> bytes);

CompressedInfo inspect_tnz(const std::filesystem::path& path);

/// Decodes a `.tnz` file as its rows are read.
std::unique_ptr<RowSource> open_tnz(const std::filesystem::path& path,
                                    const DecompressOptions& options = {});

/// Compresses rows into a file as they arrive.
CompressionReport write_tnz(const std::filesystem::path& path, RowSource& rows, double epsilon,
                            const CompressOptions& options = {});

/// Open or read an image file or a `.tnz` file, whichever the contents say.
std::unique_ptr<RowSource> open_raster(const std::filesystem::path& path,
                                       const ImageReadOptions& options = {});
Image read_raster(const std::filesystem::path& path, const ImageReadOptions& options = {});

} // namespace trinest
