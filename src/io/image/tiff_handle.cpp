#include "io/image/tiff_handle.hpp"

#include "image/metadata_keys.hpp"
#include "io/image/resolution.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>

#include <unistd.h>

#include <array>
#include <charconv>
#include <cmath>

namespace trinest::io {
namespace {

struct KeptTag {
    std::uint32_t tag;
    TIFFDataType type;
};

constexpr std::array<KeptTag, 8> kept_tags{{{image::pixel_scale_tag, TIFF_DOUBLE},
                                            {image::tie_points_tag, TIFF_DOUBLE},
                                            {image::transformation_tag, TIFF_DOUBLE},
                                            {image::geo_keys_tag, TIFF_SHORT},
                                            {image::geo_doubles_tag, TIFF_DOUBLE},
                                            {image::geo_text_tag, TIFF_ASCII},
                                            {image::gdal_metadata_tag, TIFF_ASCII},
                                            {image::rpc_tag, TIFF_DOUBLE}}};
constexpr KeptTag nodata_tag{image::gdal_nodata_tag, TIFF_ASCII};

int keep_tiff_message(TIFF*, void* text, const char*, const char* format, va_list arguments) {
    std::array<char, 256> message{};
    std::vsnprintf(message.data(), message.size(), format, arguments);
    *static_cast<std::string*>(text) = message.data();
    return 1;
}

/// How a tag hands over its values depends on whether some other library has declared it.
std::string read_array(TIFF* tiff, KeptTag kept) {
    const TIFFField* field = TIFFFindField(tiff, kept.tag, TIFF_ANY);
    if (field == nullptr || TIFFFieldDataType(field) != kept.type)
        return {};
    const char* values = nullptr;
    std::uint32_t count = 0;
    std::uint16_t short_count = 0;
    if (TIFFFieldPassCount(field) == 0)
        return kept.type == TIFF_ASCII && TIFFGetField(tiff, kept.tag, &values) != 0 ? values : "";
    if (TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        TIFFGetField(tiff, kept.tag, &count, &values);
    else
        TIFFGetField(tiff, kept.tag, &short_count, &values);
    if (values == nullptr)
        return {};
    const std::string bytes(values, std::size_t{count + short_count} * TIFFDataWidth(kept.type));
    return kept.type == TIFF_ASCII ? bytes.substr(0, bytes.find('\0')) : bytes;
}

void write_array(TIFF* tiff, KeptTag kept, const std::string& bytes) {
    const unsigned char counted = kept.type == TIFF_ASCII ? 0 : 1;
    const TIFFFieldInfo field{kept.tag,      TIFF_VARIABLE,
                              TIFF_VARIABLE, kept.type,
                              FIELD_CUSTOM,  1,
                              counted,       const_cast<char*>("GeoTIFF")};
    TIFFMergeFieldInfo(tiff, &field, 1);
    if (kept.type == TIFF_ASCII)
        TIFFSetField(tiff, kept.tag, bytes.c_str());
    else
        TIFFSetField(tiff, kept.tag, static_cast<int>(bytes.size()) / TIFFDataWidth(kept.type),
                     bytes.data());
}

/// A value that no sample can have marks nothing, and is left out.
std::optional<double> parse_nodata(const std::string& text, const ImageInfo& info) {
    double value = 0;
    const std::size_t start = std::min(text.find_first_not_of(" +"), text.size());
    if (std::from_chars(text.data() + start, text.data() + text.size(), value).ec != std::errc{})
        return std::nullopt;
    const bool fits =
        value == std::floor(value) && value >= info.lowest() && value <= info.highest();
    return fits || info.type == SampleType::float32 ? std::optional(value) : std::nullopt;
}

} // namespace

TiffHandle::TiffHandle(std::FILE* file, const char* mode) {
    TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, limits::image_samples);
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_tiff_message, &last_error_);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options, [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    const int descriptor = dup(fileno(file));
    lseek(descriptor, 0, SEEK_SET);
    tiff_ = TIFFFdOpenExt(descriptor, "TIFF", mode, options);
    if (tiff_ == nullptr)
        close(descriptor);
    TIFFOpenOptionsFree(options);
}

TiffHandle::~TiffHandle() {
    if (tiff_ != nullptr)
        TIFFClose(tiff_);
}

void TiffHandle::read_description(ImageInfo& info) const {
    if (std::string profile = read_array(tiff_, {TIFFTAG_ICCPROFILE, TIFF_UNDEFINED});
        !profile.empty())
        info.metadata[image::icc_key] = std::move(profile);
    for (const KeptTag kept : kept_tags)
        if (std::string values = read_array(tiff_, kept); !values.empty())
            info.metadata[image::tiff_key(kept.tag)] = std::move(values);
    info.nodata = parse_nodata(read_array(tiff_, nodata_tag), info);
    if (const auto unit = field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT); unit != RESUNIT_NONE) {
        const double scale = unit == RESUNIT_CENTIMETER ? centimetres_per_inch : 1;
        set_dots_per_inch(info.metadata, {scale * field<float>(TIFFTAG_XRESOLUTION),
                                          scale * field<float>(TIFFTAG_YRESOLUTION)});
    }
}

void TiffHandle::write_description(const ImageInfo& info) const {
    if (const auto icc = info.metadata.find(image::icc_key); icc != info.metadata.end())
        TIFFSetField(tiff_, TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(icc->second.size()),
                     icc->second.data());
    for (const KeptTag kept : kept_tags)
        if (const auto found = info.metadata.find(image::tiff_key(kept.tag));
            found != info.metadata.end())
            write_array(tiff_, kept, found->second);
    if (info.nodata)
        write_array(tiff_, nodata_tag, fmt::format("{}", *info.nodata));
    if (const std::optional<Resolution> dots = dots_per_inch(info.metadata)) {
        TIFFSetField(tiff_, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
        TIFFSetField(tiff_, TIFFTAG_XRESOLUTION, dots->across);
        TIFFSetField(tiff_, TIFFTAG_YRESOLUTION, dots->down);
    }
}

} // namespace trinest::io
