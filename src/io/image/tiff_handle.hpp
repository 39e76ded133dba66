#pragma once

#include "trinest/image/image.hpp"

#include <tiffio.h>

#include <cstdio>

namespace trinest::io {

/// An open TIFF file that keeps libtiff's messages to itself.
class TiffHandle {
public:
    /// Is null if the file cannot be opened.
    TiffHandle(std::FILE* file, const char* mode);
    ~TiffHandle();
    TiffHandle(const TiffHandle&) = delete;
    TiffHandle& operator=(const TiffHandle&) = delete;

    operator TIFF*() const { return tiff_; }
    const std::string& last_error() const { return last_error_; }

    /// A tag with a single value, or its default.
    template <class T>
    T field(std::uint32_t tag, T fallback = 0) const {
        TIFFGetFieldDefaulted(tiff_, tag, &fallback);
        return fallback;
    }

    /// The colour profile, the resolution, the georeferencing and the no-data value.
    void read_description(ImageInfo& info) const;
    void write_description(const ImageInfo& info) const;

private:
    std::string last_error_;
    TIFF* tiff_ = nullptr;
};

} // namespace trinest::io
