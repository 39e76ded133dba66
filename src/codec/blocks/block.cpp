#include "codec/blocks/block.hpp"

#include "codec/bits.hpp"
#include "codec/blocks/flat_block.hpp"
#include "codec/blocks/marks.hpp"
#include "codec/blocks/mesh_block.hpp"
#include "codec/blocks/palette_block.hpp"
#include "codec/blocks/survey.hpp"

namespace trinest::codec {
namespace {

int stored_bits(const ImageInfo& info) {
    return static_cast<int>(std::bit_width(KeySpace(info).highest()));
}

std::size_t stored_size(const ImageInfo& info, const TileShape& tile, std::size_t channels) {
    return (channels * tile.width * tile.height * stored_bits(info) + 7) / 8;
}

Bytes encode_stored(const SourceWindow& source) {
    const int size = stored_bits(source.info);
    BitWriter bits;
    bits.put(static_cast<std::uint32_t>(Method::stored), 8);
    for (const Plane<Key>& plane : load_keys(source))
        plane.for_each([&](int, int, Key key) { bits.put(key, size); });
    return bits.finish();
}

KeyPlanes decode_stored(const TileShape& tile, const TargetWindow& target, ByteReader& in) {
    const int size = stored_bits(target.info);
    BitReader bits(in.raw(stored_size(target.info, tile, target.channels.size())));
    KeyPlanes keys(target.channels.size(), Plane<Key>(tile.width, tile.height));
    for (Plane<Key>& plane : keys)
        plane.for_each([&](int, int, Key& key) { key = bits.get(size); });
    return keys;
}

/// Hands on the keys of a block that is not a mesh. Its surface is its samples.
void deliver_keys(const TileShape& tile, const KeyPlanes& keys, int spacing,
                  const BlockOutput& output) {
    const KeySpace space(output.samples.info);
    for (const Plane<Key>& plane : keys)
        plane.for_each([&](int, int, Key key) {
            if (key > space.highest())
                throw_damaged("a sample is out of range");
        });
    store_keys(keys, output.samples, spacing);
    if (output.nodes == nullptr)
        return;
    Marks marks(tile);
    Surface surface = surface_of(keys, space);
    marks.mark_bends(surface, Marks::Outside::nearest_pixel);
    marks.add_to(*output.nodes);
    if (output.surface != nullptr)
        *output.surface = std::move(surface);
}

/// The smallest of the other ways to code the block that the survey finds worth a try.
Bytes best_alternative(const BlockSettings& settings, const Allowance& allowance,
                       const SourceWindow& source) {
    const Survey survey = survey_block(source, allowance.finest);
    Bytes best;
    const auto consider = [&](Bytes bytes) {
        if (!bytes.empty() && (best.empty() || bytes.size() < best.size()))
            best = std::move(bytes);
    };
    if (survey.background)
        consider(encode_mesh_block(settings, allowance, source, survey.background, nullptr));
    if (survey.has_flat_patches || survey.has_sparse_values) {
        const KeySpace space(source.info);
        const RankedBlock ranked = rank_values(load_keys(source), space, allowance.finest);
        if (survey.has_flat_patches)
            consider(encode_label_block(ranked));
        if (survey.has_sparse_values)
            consider(encode_rank_block(settings, ranked));
    }
    return best;
}

} // namespace

Bytes encode_block(const BlockSettings& settings, const Allowance& allowance,
                   const SourceWindow& source, const BlockOutput* output) {
    const auto chosen = [&](Bytes bytes) {
        if (output != nullptr)
            decode_block(settings, bytes, *output);
        return bytes;
    };
    if (Bytes flat = encode_flat_block(source); !flat.empty())
        return chosen(std::move(flat));

    Marks marks(settings.tile);
    const MeshBlockOutput mesh_output{output, &marks};
    Bytes mesh = encode_mesh_block(settings, allowance, source, std::nullopt,
                                   output != nullptr ? &mesh_output : nullptr);

    // A plain mesh exports best and looks best, so it gives way only to a clear saving.
    constexpr std::size_t least_saving = 96;
    Bytes other;
    if (settings.effort != Effort::fast && mesh.size() > least_saving)
        other = best_alternative(settings, allowance, source);
    if (other.size() + std::max(least_saving, mesh.size() / 10) > mesh.size())
        other.clear();
    const std::size_t best_size = other.empty() ? mesh.size() : other.size();
    if (best_size == 0 ||
        best_size > 1 + stored_size(source.info, settings.tile, source.channels.size()))
        other = encode_stored(source);

    if (!other.empty())
        return chosen(std::move(other));
    if (output != nullptr && output->nodes != nullptr)
        marks.add_to(*output->nodes);
    return mesh;
}

bool decode_block(const BlockSettings& settings, ByteView bytes, const BlockOutput& output) {
    const TileShape& tile = settings.tile;
    const std::size_t channels = output.samples.channels.size();
    ByteReader in(bytes);
    switch (static_cast<Method>(in.byte())) {
    case Method::hierarchy: {
        Marks marks(tile);
        const bool is_plain = decode_mesh_block(settings, in, {&output, &marks});
        if (output.nodes != nullptr)
            marks.add_to(*output.nodes);
        return is_plain;
    }
    case Method::ranks:
        deliver_keys(tile, decode_rank_block(settings, channels, in, output.level), 1, output);
        return false;
    case Method::labels:
        deliver_keys(tile, decode_label_block(tile, channels, in), 1 << output.level, output);
        return false;
    case Method::stored:
        deliver_keys(tile, decode_stored(tile, output.samples, in), 1 << output.level, output);
        return false;
    case Method::flat:
        return decode_flat_block(settings, in, output);
    }
    throw_damaged("a tile is coded by an unknown method");
}

} // namespace trinest::codec
