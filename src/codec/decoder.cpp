#include "codec/container.hpp"
#include "codec/tile_buffer.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/image/georeference.hpp"

#include <fmt/core.h>

#include <cstring>

namespace trinest {
namespace codec {
namespace {

/// The columns, or the rows, that are wanted: `count` multiples of `spacing` from `first` on.
struct Selection {
    int first;
    int count;
    int spacing;

    static Selection within(int begin, int size, int spacing) {
        const int first = (begin + spacing - 1) / spacing * spacing;
        return {first, (begin + size - first + spacing - 1) / spacing, spacing};
    }

    int at(int index) const { return first + index * spacing; }
    /// How many of them are less than `pixel`.
    int before(int pixel) const {
        return std::clamp((pixel - first + spacing - 1) / spacing, 0, count);
    }
};

std::pair<Selection, Selection> select_pixels(const ImageInfo& image,
                                              const DecompressOptions& options) {
    constexpr int most_halvings = 20;
    if (options.reduce < 0)
        throw InputError(fmt::format("an image cannot be halved {} times", options.reduce));
    const PixelRegion region =
        options.region.value_or(PixelRegion{0, 0, image.width, image.height});
    const std::string name =
        fmt::format("the region {},{},{},{}", region.x, region.y, region.width, region.height);
    if (region.x < 0 || region.y < 0 || region.width < 1 || region.height < 1 ||
        region.width > image.width - region.x || region.height > image.height - region.y)
        throw InputError(fmt::format("{} is empty or not inside the {} x {} image", name,
                                     image.width, image.height));
    const int spacing = 1 << std::min(options.reduce, most_halvings);
    const Selection columns = Selection::within(region.x, region.width, spacing);
    const Selection rows = Selection::within(region.y, region.height, spacing);
    if (columns.count < 1 || rows.count < 1)
        throw InputError(fmt::format("{} holds no pixel of the reduced image", name));
    return {columns, rows};
}

class Decoder final : public RowSource {
public:
    Decoder(ByteSource file, const DecompressOptions& options)
        : container_(std::move(file)), info_(layout_.info.image), progress_(options.progress) {
        std::tie(columns_, rows_) = select_pixels(info_, options);
        if (columns_.count != info_.width || rows_.count != info_.height)
            info_.metadata =
                resampled_metadata(info_.metadata, columns_.first, rows_.first, columns_.spacing);
        info_.width = columns_.count;
        info_.height = rows_.count;
    }

    const ImageInfo& info() const override { return info_; }

    void read(std::span<std::byte> rows) override {
        while (!rows.empty()) {
            if (waiting_.empty()) {
                if (rows_done_ == rows_.count)
                    throw InputError("more rows were asked for than the image has");
                const int end = end_of_band();
                const std::size_t size = info_.row_bytes() * (end - rows_done_);
                if (rows.size() >= size) {
                    decode_band(end, rows.data());
                    rows = rows.subspan(size);
                    continue;
                }
                band_.resize(size);
                decode_band(end, band_.data());
                waiting_ = band_;
            }
            const std::size_t size = std::min(rows.size(), waiting_.size());
            std::memcpy(rows.data(), waiting_.data(), size);
            rows = rows.subspan(size);
            waiting_ = waiting_.subspan(size);
        }
    }

private:
    int end_of_band() const {
        const Tiling& tiling = layout_.tiling;
        const int next_band = tiling.row_of(rows_.at(rows_done_)) + tiling.rows_per_band();
        return next_band >= tiling.rows() ? rows_.count : rows_.before(next_band * tiling.size());
    }

    /// Decodes the selected rows from `rows_done_` up to `end`.
    void decode_band(int end, std::byte* band) {
        const Tiling& tiling = layout_.tiling;
        const int first_column = tiling.column_of(columns_.first);
        const int last_column = tiling.column_of(columns_.at(columns_.count - 1));
        std::vector<std::pair<std::size_t, Bytes>> blocks;
        for (int row = tiling.row_of(rows_.at(rows_done_)); row <= tiling.row_of(rows_.at(end - 1));
             ++row)
            for (std::size_t number = layout_.first_block(first_column, row);
                 number < layout_.first_block(last_column + 1, row); ++number)
                blocks.emplace_back(number, container_.read_block(number));
        parallel_for(blocks.size(), [&](std::size_t i) {
            decode(layout_.place(blocks[i].first), blocks[i].second, band);
        });
        rows_done_ = end;
        if (progress_)
            progress_("decompressing", static_cast<double>(end) / rows_.count);
    }

    void decode(const BlockPlace& block, ByteView bytes, std::byte* band) const {
        const PixelRegion own = layout_.tiling.own_pixels(block.column, block.row);
        const int left = columns_.before(own.x);
        const int top = rows_.before(own.y);
        const int width = columns_.before(own.x + own.width) - left;
        const int height = rows_.before(own.y + own.height) - top;
        if (width == 0 || height == 0)
            return;

        const BlockSettings settings = layout_.settings(block);
        const TileShape& tile = settings.tile;
        const int level = std::min(std::countr_zero<unsigned>(columns_.spacing), tile.levels);
        const BlockOutput output{tile_buffer(info_, block.channels, ((tile.width - 1) >> level) + 1,
                                             ((tile.height - 1) >> level) + 1),
                                 level};
        decode_block(settings, bytes, output);

        const std::size_t row_bytes = info_.row_bytes();
        std::byte* corner =
            band + (top - rows_done_) * row_bytes + left * (row_bytes / info_.width);
        copy_pixels(output.samples, (columns_.at(left) - tile.x) >> level,
                    (rows_.at(top) - tile.y) >> level, columns_.spacing >> level,
                    {info_, block.channels, corner, row_bytes, width, height});
    }

    Container container_;
    const Layout& layout_ = container_.layout();
    ImageInfo info_;
    Progress progress_;
    Selection columns_{};
    Selection rows_{};
    int rows_done_ = 0;
    std::vector<std::byte> band_;
    /// The part of `band_` that has not been read.
    std::span<const std::byte> waiting_;
};

} // namespace
} // namespace codec

std::unique_ptr<RowSource> decompress_rows(ByteSource file, const DecompressOptions& options) {
    return std::make_unique<codec::Decoder>(std::move(file), options);
}

Image decompress(std::span<const std::uint8_t> bytes, const DecompressOptions& options) {
    return read_all_rows(*decompress_rows(codec::source_of(bytes), options));
}

CompressedInfo inspect_compressed(const ByteSource& file) {
    return codec::Container(file).layout().info;
}

CompressedInfo inspect_compressed(std::span<const std::uint8_t> bytes) {
    return inspect_compressed(codec::source_of(bytes));
}

} // namespace trinest
