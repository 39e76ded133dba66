#include "codec/blocks/mesh_block.hpp"

#include "codec/blocks/lattice.hpp"
#include "codec/hierarchy/row.hpp"

#include <cmath>

namespace trinest::codec {
namespace {

/// Everything in the block before the hierarchy.
struct MeshHeader {
    std::vector<Holes> holes;
    Lattice lattice;
    Schedule schedule;

    bool has_holes() const {
        return std::any_of(holes.begin(), holes.end(),
                           [](const Holes& h) { return !h.labels.empty(); });
    }

    HierarchySettings hierarchy(const BlockSettings& settings) const {
        return hierarchy_settings(settings, schedule, lattice.lowest(), lattice.highest());
    }
};

MeshHeader make_header(std::vector<Holes> holes, const Lattice& lattice, std::uint8_t taper) {
    const double finest = std::ldexp(lattice.tolerance(), Schedule::fraction_bits);
    return {std::move(holes), lattice, {static_cast<std::uint64_t>(finest), taper}};
}

ByteWriter begin_block(MeshHeader& header) {
    ByteWriter out;
    out.byte(static_cast<unsigned>(Method::hierarchy));
    for (Holes& holes : header.holes)
        out.chunk(encode_holes(holes));
    header.lattice.write(out);
    out.varint(header.schedule.finest);
    out.byte(header.schedule.taper);
    return out;
}

MeshHeader read_header(const TileShape& tile, const TargetWindow& target, ByteReader& in) {
    const KeySpace space(target.info);
    std::vector<Holes> holes(target.channels.size());
    for (Holes& channel_holes : holes)
        channel_holes = decode_holes(in.chunk(), tile.width, tile.height, space);
    const Lattice lattice = Lattice::read(space, in);
    const auto widest = static_cast<std::uint64_t>(space.highest()) << Schedule::fraction_bits;
    return {std::move(holes), lattice, {in.up_to(widest), in.byte()}};
}

/// Full-range bytes that cannot be missing need neither keys nor doubles.
bool takes_short_way(const ImageInfo& info) {
    return info.type == SampleType::uint8 && !info.nodata && !info.max_value;
}

template <class Real>
RowObserver<Real> marking_observer(const MeshBlockOutput* output) {
    if (output == nullptr || output->block->nodes == nullptr)
        return {};
    return {[marks = output->marks](const Row& row) { marks->mark_corrections(row); }};
}

std::span<TileChannel<double>> channels_with_holes(const MeshHeader& header) {
    const auto channels = scratch_channels<double>(header.holes.size());
    for (std::size_t c = 0; c < channels.size(); ++c)
        if (!header.holes[c].labels.empty())
            channels[c].holes = &header.holes[c].labels;
    return channels;
}

void load_numbers(const Plane<Key>& keys, const Holes& holes, const Lattice& lattice,
                  Plane<double>& nodes) {
    nodes.reshape(keys.width(), keys.height());
    keys.for_each([&](int x, int y, Key key) {
        nodes(x, y) = holes.at(x, y) ? NAN : lattice.number_of(key);
    });
    if (holes.labels.empty())
        return;
    fill_holes(nodes, 0);
    nodes.for_each([](int, int, double& value) { value = std::round(value); });
}

/// The samples of the nodes that are 2^level apart and inside the tile.
KeyPlanes decoded_keys(const TileShape& tile, const MeshHeader& header,
                       std::span<const TileChannel<double>> channels, int level) {
    KeyPlanes keys(channels.size(),
                   Plane<Key>(((tile.width - 1) >> level) + 1, ((tile.height - 1) >> level) + 1));
    for (std::size_t c = 0; c < keys.size(); ++c) {
        const Holes& holes = header.holes[c];
        keys[c].for_each([&](int i, int j, Key& key) {
            key = holes.at(i << level, j << level) ? holes.key_at(i << level, j << level)
                                                   : header.lattice.key_of(channels[c].nodes(i, j));
        });
    }
    return keys;
}

bool keeps_bound(const KeyPlanes& original, const KeyPlanes& decoded, const KeySpace& space,
                 double bound) {
    bool kept = true;
    for (std::size_t c = 0; c < original.size(); ++c)
        original[c].for_each([&](int x, int y, Key key) {
            const Key result = decoded[c](x, y);
            kept &= result == key || std::abs(space.value(result) - space.value(key)) <= bound;
        });
    return kept;
}

/// Returns whether the block is a plain mesh.
bool deliver(const BlockSettings& settings, const MeshHeader& header,
             std::span<const TileChannel<double>> channels, const KeyPlanes& keys,
             const MeshBlockOutput& output) {
    const BlockOutput& block = *output.block;
    store_keys(keys, block.samples);
    const bool smooth = settings.interpolation == Interpolation::smooth;
    const bool is_linear = !smooth && header.lattice.is_linear();
    const bool is_plain = is_linear && !header.has_holes();
    // The nodes of a smooth block are its corrections, unless its surface must be made of
    // triangles.
    if (block.surface == nullptr && (block.nodes == nullptr || is_plain || smooth))
        return is_plain;

    Surface surface = surface_of(keys, KeySpace(block.samples.info));
    for (std::size_t c = 0; is_linear && c < surface.size(); ++c)
        surface[c].for_each([&](int x, int y, double& value) {
            if (!header.holes[c].at(x, y))
                value = header.lattice.unrounded(channels[c].nodes(x, y));
        });
    const auto is_background = [&](Key key) { return KeySpace(block.samples.info).is_valid(key); };
    const bool has_background =
        std::any_of(header.holes.begin(), header.holes.end(), [&](const Holes& h) {
            return std::any_of(h.keys.values.begin(), h.keys.values.end(), is_background);
        });
    if (!is_plain)
        output.marks->mark_bends(surface, is_linear && !has_background
                                              ? Marks::Outside::corrections
                                              : Marks::Outside::nearest_pixel);
    if (block.surface != nullptr)
        *block.surface = std::move(surface);
    return is_plain;
}

Bytes encode_short_way(const BlockSettings& settings, const Allowance& allowance,
                       const SourceWindow& source, const MeshBlockOutput* output) {
    const auto channels = scratch_channels<float>(source.channels.size());
    for (std::size_t c = 0; c < channels.size(); ++c)
        load_bytes(source, c, channels[c].nodes);
    MeshHeader header = make_header(
        std::vector<Holes>(channels.size()),
        Lattice::choose(KeySpace(source.info), {}, {}, allowance.finest), allowance.taper);
    ByteWriter out = begin_block(header);
    encode_hierarchy(header.hierarchy(settings), channels, out, marking_observer<float>(output));
    for (std::size_t c = 0; output != nullptr && c < channels.size(); ++c)
        store_rounded_bytes(channels[c].nodes, output->block->samples, c);
    return out.take();
}

} // namespace

HierarchySettings hierarchy_settings(const BlockSettings& settings, const Schedule& schedule,
                                     double lowest, double highest) {
    return {.tile = settings.tile,
            .schedule = schedule,
            .lowest = lowest,
            .highest = highest,
            .smooth = settings.interpolation == Interpolation::smooth,
            .model = &built_in_model(static_cast<std::size_t>(settings.effort))};
}

Bytes encode_mesh_block(const BlockSettings& settings, const Allowance& allowance,
                        const SourceWindow& source, std::optional<Key> background,
                        const MeshBlockOutput* output) {
    if (takes_short_way(source.info) && !background)
        return encode_short_way(settings, allowance, source, output);

    const KeySpace space(source.info);
    const KeyPlanes keys = load_keys(source);
    std::vector<Holes> holes;
    for (const Plane<Key>& plane : keys) {
        std::optional<Holes> found = find_holes(plane, space, background);
        if (!found)
            return {};
        holes.push_back(std::move(*found));
    }

    // A sample that decodes to the no-data value is moved off it, which may take it past the
    // bound. So the bound is checked in the stored type, and the tolerance lowered if need be.
    const double tighter =
        space.is_float() ? allowance.finest / 2 : std::max(allowance.bound - 1, 0.0);
    for (const double epsilon : {allowance.finest, tighter, 0.0}) {
        MeshHeader header =
            make_header(holes, Lattice::choose(space, keys, holes, epsilon), allowance.taper);
        const auto channels = channels_with_holes(header);
        for (std::size_t c = 0; c < channels.size(); ++c)
            load_numbers(keys[c], holes[c], header.lattice, channels[c].nodes);
        if (output != nullptr)
            output->marks->clear();
        ByteWriter out = begin_block(header);
        encode_hierarchy(header.hierarchy(settings), channels, out,
                         marking_observer<double>(output));

        const KeyPlanes decoded = decoded_keys(settings.tile, header, channels, 0);
        if (!keeps_bound(keys, decoded, space, allowance.bound))
            continue;
        if (output != nullptr)
            deliver(settings, header, channels, decoded, *output);
        return out.take();
    }
    return {};
}

bool decode_mesh_block(const BlockSettings& settings, ByteReader& in,
                       const MeshBlockOutput& output) {
    const BlockOutput& block = *output.block;
    const MeshHeader header = read_header(settings.tile, block.samples, in);
    if (takes_short_way(block.samples.info) && !header.has_holes() && block.surface == nullptr) {
        const auto channels = scratch_channels<float>(header.holes.size());
        decode_hierarchy(header.hierarchy(settings), channels, in, block.level,
                         marking_observer<float>(&output));
        for (std::size_t c = 0; c < channels.size(); ++c)
            store_rounded_bytes(channels[c].nodes, block.samples, c);
        return settings.interpolation == Interpolation::linear;
    }
    const auto channels = channels_with_holes(header);
    decode_hierarchy(header.hierarchy(settings), channels, in, block.level,
                     marking_observer<double>(&output));
    return deliver(settings, header, channels,
                   decoded_keys(settings.tile, header, channels, block.level), output);
}

} // namespace trinest::codec
