#pragma once

#include "trinest/image/image.hpp"

#include <functional>

namespace trinest::io {

/// Makes the zlib stream of a PNG file of 8 or 16 bits, in strips that are compressed in parallel.
/// libpng does it on one thread, which takes several times as long as decoding a `.tnz` file.
class PngDeflater {
public:
    /// Takes the pieces of the stream in order.
    using Output = std::function<void(std::string_view)>;

    PngDeflater(const ImageInfo& info, Output output);

    /// The last row ends the stream.
    void add_row(std::span<const std::byte> row);

private:
    void flush();

    Output output_;
    std::size_t row_bytes_;
    std::size_t pixel_bytes_;
    std::size_t sample_bytes_;
    int rows_left_;
    /// The row above the waiting ones, then those. Each has a pixel of zeros on its left.
    std::vector<std::uint8_t> rows_;
    unsigned long checksum_ = 1;
};

} // namespace trinest::io
