#include "codec/tile_buffer.hpp"

#include <cstring>

namespace trinest::codec {
namespace {

template <class T>
void copy_strided(const T* from, std::ptrdiff_t from_stride, T* to, std::ptrdiff_t to_stride,
                  int count) {
    for (int i = 0; i < count; ++i)
        to[i * to_stride] = from[i * from_stride];
}

} // namespace

TargetWindow tile_buffer(const ImageInfo& info, const ChannelGroup& channels, int width,
                         int height) {
    thread_local std::vector<std::byte> buffer;
    const std::size_t row_bytes = sample_size(info.type) * info.channels * width;
    buffer.resize(std::max(buffer.size(), row_bytes * height));
    return {info, channels, buffer.data(), row_bytes, width, height};
}

void copy_pixels(const TargetWindow& from, int x, int y, int spacing, const TargetWindow& to) {
    const std::ptrdiff_t channels = to.info.channels;
    const bool whole_rows = spacing == 1 && std::ssize(to.channels) == channels;
    visit_sample_type(to.info.type, [&]<class T>(T) {
        for (int j = 0; j < to.height; ++j)
            for (std::size_t c = 0; c < to.channels.size(); ++c) {
                const T* source = from.row<T>(c, y + j * spacing) + x * channels;
                T* target = to.row<T>(c, j);
                if (!whole_rows)
                    copy_strided(source, spacing * channels, target, channels, to.width);
                else if (to.channels[c] == 0)
                    std::memcpy(target, source, sizeof(T) * channels * to.width);
            }
    });
}

} // namespace trinest::codec
