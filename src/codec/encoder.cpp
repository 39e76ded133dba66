#include "codec/encoder.hpp"

#include "codec/container.hpp"
#include "codec/tile_buffer.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/core/tolerance.hpp"
#include "trinest/grid/node_set.hpp"

#include <cmath>
#include <cstring>

namespace trinest {
namespace codec {
namespace {

/// Returns `count` rows from `first` on. Each call begins on the last row of the call before.
using BandReader = std::function<const std::byte*(int first, int count)>;

class Encoder {
public:
    Encoder(const ImageInfo& info, const Allowance& allowance, const CompressOptions& options,
            Measure measure)
        : layout_({format_version, info, allowance.bound, options.interpolation, options.effort,
                   Tiling::suitable_size(info, options.effort)}),
          allowance_(allowance), progress_(options.progress) {
        if (measure != Measure::nothing)
            meter_.emplace(info, info);
        if (measure == Measure::everything)
            nodes_.emplace(info.width, info.height);
    }

    CompressionReport run(const BandReader& read_band, const ByteSink& sink) {
        CompressionReport report{.epsilon = allowance_.bound};
        const auto write = [&](const Bytes& bytes) {
            sink(bytes);
            report.bytes += bytes.size();
        };
        write(encode_header(layout_.info));
        const Tiling& tiling = layout_.tiling;
        for (int first = 0; first < tiling.rows(); first += tiling.rows_per_band()) {
            const int end = std::min(first + tiling.rows_per_band(), tiling.rows());
            for (const Bytes& block : encode_band(read_band, first, end))
                write(block);
            if (progress_)
                progress_("compressing", static_cast<double>(end) / tiling.rows());
        }
        if (meter_)
            report.difference = meter_->result();
        if (nodes_) {
            nodes_->close();
            report.nodes = nodes_->mesh_point_count();
        }
        return report;
    }

private:
    const ImageInfo& image() const { return layout_.info.image; }

    /// Codes the rows of tiles from `first` up to `end`.
    std::vector<Bytes> encode_band(const BandReader& read_band, int first, int end) {
        const int top = layout_.tiling.tile(0, first).y;
        const TileShape last = layout_.tiling.tile(0, end - 1);
        const std::byte* original = read_band(top, last.y + last.height - top);
        const std::size_t own_bytes =
            image().row_bytes() * (last.y + layout_.tiling.own_pixels(0, end - 1).height - top);
        decoded_.resize(meter_ ? own_bytes : 0);

        const std::size_t first_block = layout_.first_block(0, first);
        std::vector<Bytes> blocks(layout_.first_block(0, end) - first_block);
        parallel_for(blocks.size(), [&](std::size_t i) {
            blocks[i] =
                frame_block(first_block + i, encode(layout_.place(first_block + i), original, top));
        });
        if (meter_)
            meter_->add({original, own_bytes}, decoded_);
        return blocks;
    }

    Bytes encode(const BlockPlace& block, const std::byte* band, int top) {
        const BlockSettings settings = layout_.settings(block);
        const TileShape& tile = settings.tile;
        const std::size_t row_bytes = image().row_bytes();
        const std::size_t corner =
            (tile.y - top) * row_bytes + tile.x * (row_bytes / image().width);
        const SourceWindow source{image(),   block.channels, band + corner,
                                  row_bytes, tile.width,     tile.height};
        if (!meter_)
            return encode_block(settings, allowance_, source, nullptr);

        const BlockOutput output{.samples =
                                     tile_buffer(image(), block.channels, tile.width, tile.height),
                                 .nodes = nodes_ ? &*nodes_ : nullptr};
        Bytes bytes = encode_block(settings, allowance_, source, &output);
        const PixelRegion own = layout_.tiling.own_pixels(block.column, block.row);
        copy_pixels(output.samples, 0, 0, 1,
                    {image(), block.channels, &decoded_[corner], row_bytes, own.width, own.height});
        return bytes;
    }

    Layout layout_;
    Allowance allowance_;
    const Progress& progress_;
    std::optional<DifferenceMeter> meter_;
    std::optional<NodeSet> nodes_;
    std::vector<std::byte> decoded_;
};

BandReader bands_of(RowSource& rows) {
    return [&rows, band = std::vector<std::byte>()](int first, int count) mutable {
        const std::size_t row_bytes = rows.info().row_bytes();
        const std::size_t kept = first == 0 ? 0 : row_bytes;
        if (kept != 0)
            std::memmove(band.data(), &band[band.size() - kept], kept);
        band.resize(row_bytes * count);
        rows.read(std::span(band).subspan(kept));
        return band.data();
    };
}

BandReader bands_of(const Image& image) {
    return [&image](int first, int) { return &image.bytes()[image.info().row_bytes() * first]; };
}

} // namespace

Allowance allowance_for_bound(const ImageInfo& info, double epsilon,
                              const CompressOptions& options) {
    check_epsilon(epsilon);
    const bool is_float = info.type == SampleType::float32;
    // Coarse nodes that lie closer to the picture let more fine ones go, which pays only where
    // most of them go anyway.
    const bool tapers = options.interpolation == Interpolation::linear &&
                        info.type == SampleType::uint8 && epsilon >= 10;
    return {std::abs(epsilon), is_float ? epsilon : std::floor(epsilon),
            static_cast<std::uint8_t>(tapers ? 6 : 0)};
}

Compressed encode_in_memory(const Image& image, const Allowance& allowance,
                            const CompressOptions& options, Measure measure) {
    check_image_info(image.info());
    ByteWriter out;
    const CompressionReport report =
        Encoder(image.info(), allowance, options, measure)
            .run(bands_of(image), [&](ByteView bytes) { out.raw(bytes); });
    return {out.take(), report};
}

} // namespace codec

std::vector<std::uint8_t> compress(const Image& image, double epsilon,
                                   const CompressOptions& options) {
    const codec::Allowance allowance = codec::allowance_for_bound(image.info(), epsilon, options);
    return codec::encode_in_memory(image, allowance, options, codec::Measure::nothing).bytes;
}

CompressionReport compress_rows(RowSource& rows, double epsilon, const ByteSink& sink,
                                const CompressOptions& options) {
    check_image_info(rows.info());
    const codec::Allowance allowance = codec::allowance_for_bound(rows.info(), epsilon, options);
    return codec::Encoder(rows.info(), allowance, options, codec::Measure::everything)
        .run(codec::bands_of(rows), sink);
}

double default_epsilon(const ImageInfo& info) {
    if (info.lowest() < 0 || info.highest() < 255)
        return 0;
    return info.highest() == 255 ? 2 : 4;
}

} // namespace trinest
