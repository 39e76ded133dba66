#include "trinest/codec/stored_mesh.hpp"

#include "codec/blocks/marks.hpp"
#include "codec/container.hpp"
#include "codec/tile_buffer.hpp"
#include "trinest/core/limits.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/grid/extract.hpp"

#include <fmt/core.h>

#include <atomic>

namespace trinest {
namespace codec {
namespace {

void keep_own_pixels(const Surface& block, const ChannelGroup& channels, PixelRegion own,
                     Surface& image) {
    for (std::size_t c = 0; c < channels.size(); ++c)
        for (int y = 0; y < own.height; ++y)
            std::copy_n(block[c].row(y), own.width, &image[channels[c]](own.x, own.y + y));
}

/// Adds the nodes of every block, and fills `surface` if it is given. Returns whether all the
/// blocks are plain meshes.
bool decode_nodes(const Container& container, NodeSet& nodes, Surface* surface) {
    const Layout& layout = container.layout();
    std::vector<Bytes> blocks(layout.block_count());
    for (std::size_t number = 0; number < blocks.size(); ++number)
        blocks[number] = container.read_block(number);

    std::atomic<bool> all_plain = true;
    parallel_for(blocks.size(), [&](std::size_t number) {
        const BlockPlace block = layout.place(number);
        const BlockSettings settings = layout.settings(block);
        Surface values;
        const BlockOutput output{.samples = tile_buffer(layout.info.image, block.channels,
                                                        settings.tile.width, settings.tile.height),
                                 .nodes = &nodes,
                                 .surface = surface != nullptr ? &values : nullptr};
        if (!decode_block(settings, blocks[number], output))
            all_plain = false;
        if (surface != nullptr)
            keep_own_pixels(values, block.channels,
                            layout.tiling.own_pixels(block.column, block.row), *surface);
    });
    return all_plain;
}

/// Tiles that are not plain meshes can decode their shared border differently. Its owner's values
/// stand, so the other tile may need more nodes beside it.
void mend_borders(const Tiling& tiling, const Surface& surface, NodeSet& nodes) {
    const std::size_t columns = tiling.columns();
    parallel_for(columns * tiling.rows(), [&](std::size_t i) {
        const TileShape tile =
            tiling.tile(static_cast<int>(i % columns), static_cast<int>(i / columns));
        Marks marks(tile);
        Surface window{Plane<double>(tile.width, tile.height)};
        for (const Plane<double>& channel : surface) {
            for (int y = 0; y < tile.height; ++y)
                std::copy_n(&channel(tile.x, tile.y + y), tile.width, window[0].row(y));
            marks.mark_bends(window, Marks::Outside::nearest_pixel);
        }
        marks.add_to(nodes);
    });
}

NodeSet empty_nodes(const ImageInfo& info) {
    if (std::int64_t{info.width} * info.height * info.channels > limits::image_samples)
        throw InputError(fmt::format("{} x {} x {} samples are past the limit of {} for a mesh",
                                     info.width, info.height, info.channels,
                                     limits::image_samples));
    return {info.width, info.height};
}

} // namespace
} // namespace codec

Mesh stored_mesh(std::span<const std::uint8_t> bytes) {
    const codec::Container container(codec::source_of(bytes));
    const codec::Layout& layout = container.layout();
    const ImageInfo& info = layout.info.image;
    NodeSet nodes = codec::empty_nodes(info);
    codec::Surface surface(info.channels);
    for (codec::Plane<double>& channel : surface)
        channel.reshape(info.width, info.height);
    if (!codec::decode_nodes(container, nodes, &surface) &&
        layout.block_count() > layout.groups.size())
        codec::mend_borders(layout.tiling, surface, nodes);
    nodes.close();
    return extract_mesh(nodes, info.channels,
                        [&](int x, int y, int channel) { return surface[channel](x, y); });
}

NodeSet stored_nodes(std::span<const std::uint8_t> bytes) {
    const codec::Container container(codec::source_of(bytes));
    NodeSet nodes = codec::empty_nodes(container.layout().info.image);
    codec::decode_nodes(container, nodes, nullptr);
    nodes.close();
    return nodes;
}

} // namespace trinest
