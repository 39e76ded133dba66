#include "image/metadata_keys.hpp"
#include "io/image/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace trinest {
namespace io {
namespace {

struct WrittenFormat {
    std::vector<std::string_view> extensions;
    std::unique_ptr<RowSink> (*create)(const std::filesystem::path&, const ImageInfo&);
    /// Empty for any.
    std::vector<SampleType> types;
    std::vector<int> channels;
};

const WrittenFormat* written_format(std::string_view extension) {
    using enum SampleType;
    // OpenCV loses the alpha of a BMP, and WebP the colour under transparent pixels.
    static const std::array<WrittenFormat, 9> formats{{
        {{".png"}, create_png, {uint8, uint16}, {1, 2, 3, 4}},
        {{".tif", ".tiff"}, create_tiff, {}, {}},
        {{".pnm", ".pam"}, create_pnm, {uint8, uint16}, {}},
        {{".pgm"}, create_pnm, {uint8, uint16}, {1}},
        {{".ppm"}, create_pnm, {uint8, uint16}, {3}},
        {{".pbm"}, create_pnm, {uint8}, {1}},
        {{".pfm"}, create_pnm, {float32}, {1, 3}},
        {{".bmp", ".jpg", ".jpeg"}, create_with_opencv, {uint8}, {1, 3}},
        {{".webp"}, create_with_opencv, {uint8}, {1, 3}},
    }};
    for (const WrittenFormat& format : formats)
        if (std::count(format.extensions.begin(), format.extensions.end(), extension) != 0)
            return &format;
    return nullptr;
}

template <class T>
bool allows(const std::vector<T>& allowed, T value) {
    return allowed.empty() || std::count(allowed.begin(), allowed.end(), value) != 0;
}

bool holds_samples(std::string_view extension, const ImageInfo& info) {
    const WrittenFormat& format = *written_format(extension);
    return allows(format.types, info.type) && allows(format.channels, info.channels) &&
           (extension != ".pbm" || info.max_value == 1);
}

/// What the format leaves out, though the samples stay as they are.
std::vector<std::string> losses(std::string_view extension, const ImageInfo& info) {
    const auto create = written_format(extension)->create;
    const auto has = [&](const std::string& prefix) {
        const auto found = info.metadata.lower_bound(prefix);
        return found != info.metadata.end() && found->first.starts_with(prefix);
    };
    const bool is_png = create == create_png;
    const bool is_tiff = create == create_tiff;
    const bool keeps_white = create == create_pnm ||
                             ((is_png || is_tiff) && info.highest() == (1 << png_depth(info)) - 1);

    std::vector<std::string> lost;
    if (info.max_value && !keeps_white)
        lost.push_back(
            fmt::format("that white is {}, so the picture will look dark", *info.max_value));
    if (has(image::icc_key) && !is_png && !is_tiff)
        lost.emplace_back("the colour profile");
    if (has(image::png_prefix + "gAMA") && !has(image::png_prefix + "sRGB") && !is_png)
        lost.emplace_back("the gamma");
    if (has(image::tiff_prefix) && !is_tiff)
        lost.emplace_back("the georeferencing");
    if (info.nodata && !is_tiff)
        lost.push_back(fmt::format("that {} means no data", *info.nodata));
    if (has(image::premultiplied_key) && !is_tiff)
        lost.emplace_back("that colour is multiplied by alpha");
    if (info.bands && info.channels > 1 && !is_tiff && extension != ".pam")
        lost.emplace_back("that the channels are bands, not colours");
    if (extension == ".webp" && info.channels == 1)
        lost.emplace_back("that the picture is grey");
    return lost;
}

void check_writable(const std::string& extension, const ImageInfo& info, bool allow_lossy) {
    check_image_info(info);
    const std::string advice = "use " + suitable_extension(info);
    if (written_format(extension) == nullptr)
        throw InputError(
            fmt::format("'{}' is not an image format that can be written; {}", extension, advice));
    if (!holds_samples(extension, info))
        throw InputError(fmt::format("{} cannot hold {} channel{} of {} samples; {}", extension,
                                     info.channels, info.channels == 1 ? "" : "s",
                                     to_string(info.type), advice));
    if (extension.starts_with(".jp") && !allow_lossy)
        throw InputError("JPEG would change the samples and break the bound; " + advice);
}

} // namespace
} // namespace io

std::unique_ptr<RowSink> create_image(const std::filesystem::path& path, const ImageInfo& info,
                                      const ImageWriteOptions& options) {
    std::error_code ignored;
    const bool is_nameless =
        path == "-" || (!path.has_extension() && std::filesystem::is_other(path, ignored));
    const std::string extension = is_nameless ? suitable_extension(info) : io::extension_of(path);
    io::naming_file(path, [&] { io::check_writable(extension, info, options.allow_lossy); });
    if (extension.starts_with(".jp"))
        io::tell(options.notice, io::with_file_name(path, "JPEG changes the samples"));
    for (const std::string& lost : io::losses(extension, info))
        io::tell(options.notice,
                 io::with_file_name(path, fmt::format("{} does not record {}", extension, lost)));
    return io::written_format(extension)->create(path, info);
}

void write_image(const std::filesystem::path& path, const Image& image,
                 const ImageWriteOptions& options) {
    const std::unique_ptr<RowSink> sink = create_image(path, image.info(), options);
    sink->write(image.bytes());
    sink->finish();
}

bool has_image_extension(const std::filesystem::path& path) {
    constexpr std::array read_only{".gif", ".jp2", ".j2k", ".ras", ".hdr", ".exr"};
    const std::string extension = io::extension_of(path);
    return io::written_format(extension) != nullptr ||
           std::count(read_only.begin(), read_only.end(), extension) != 0;
}

std::string suitable_extension(const ImageInfo& info) {
    for (const char* extension : {".png", ".tif", ".pnm"})
        if (io::holds_samples(extension, info) && io::losses(extension, info).empty())
            return extension;
    return ".tif";
}

} // namespace trinest
