#pragma once

#include "trinest/image/image.hpp"

#include <memory>

namespace trinest {

/// An image that arrives from top to bottom, so that it need not fit in memory.
class RowSource {
public:
    virtual ~RowSource() = default;
    virtual const ImageInfo& info() const = 0;
    /// Fills `rows`, a whole number of rows laid out as in Image, with the next ones.
    virtual void read(std::span<std::byte> rows) = 0;
};

/// Takes an image from top to bottom.
class RowSink {
public:
    virtual ~RowSink() = default;
    /// Takes the next rows, a whole number of them laid out as in Image.
    virtual void write(std::span<const std::byte> rows) = 0;
    /// Called once after the last row. A sink destroyed without it leaves nothing behind.
    virtual void finish() = 0;
};

/// Reads all the rows of a source that has not been read from.
Image read_all_rows(RowSource& source);

/// Passes all the rows on, a few at a time, and finishes the sink.
void copy_rows(RowSource& source, RowSink& sink);

std::unique_ptr<RowSource> rows_of(Image image);

} // namespace trinest
