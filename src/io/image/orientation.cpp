#include "io/image/formats.hpp"
#include "io/image/resolution.hpp"

#include <cstring>

namespace trinest::io {

std::unique_ptr<RowSource> upright(std::unique_ptr<RowSource> rows, int orientation) {
    if (orientation < 2 || orientation > 8)
        return rows;
    const bool transposed = orientation >= 5;
    const bool last_column_first = orientation == 2 || orientation == 3 || orientation >= 7;
    const bool last_row_first =
        orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;

    const Image stored = read_all_rows(*rows);
    ImageInfo info = stored.info();
    if (transposed) {
        std::swap(info.width, info.height);
        if (const std::optional<Resolution> dots = dots_per_inch(info.metadata))
            set_dots_per_inch(info.metadata, {dots->down, dots->across});
    }
    Image shown(info);
    const std::size_t pixel_bytes = info.row_bytes() / info.width;
    std::byte* next = shown.bytes().data();
    for (int y = 0; y < info.height; ++y)
        for (int x = 0; x < info.width; ++x, next += pixel_bytes) {
            const int across = transposed ? y : x;
            const int down = transposed ? x : y;
            const std::size_t column = last_column_first ? stored.width() - 1 - across : across;
            const std::size_t row = last_row_first ? stored.height() - 1 - down : down;
            std::memcpy(next, &stored.bytes()[(row * stored.width() + column) * pixel_bytes],
                        pixel_bytes);
        }
    return rows_of(std::move(shown));
}

int exif_orientation(std::string_view exif) {
    if (exif.starts_with(std::string_view("Exif\0\0", 6)))
        exif.remove_prefix(6);
    const bool big_endian = exif.starts_with("MM");
    const auto number = [&](std::size_t offset, std::size_t size) {
        std::size_t value = 0;
        for (std::size_t i = 0; i < size && offset + size <= exif.size(); ++i)
            value = value << 8 |
                    static_cast<unsigned char>(exif[offset + (big_endian ? i : size - 1 - i)]);
        return value;
    };
    constexpr std::size_t orientation_tag = 274;
    constexpr std::size_t long_type = 4;
    const std::size_t directory = number(4, 4);
    for (std::size_t k = 0; k < number(directory, 2); ++k) {
        const std::size_t entry = directory + 2 + 12 * k;
        if (number(entry, 2) == orientation_tag)
            return static_cast<int>(number(entry + 8, number(entry + 2, 2) == long_type ? 4 : 2) &
                                    0xff);
    }
    return 1;
}

} // namespace trinest::io
