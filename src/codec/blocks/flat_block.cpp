#include "codec/blocks/flat_block.hpp"

#include "codec/blocks/marks.hpp"

#include <array>
#include <bit>

namespace trinest::codec {
namespace {

bool is_one_colour(const SourceWindow& source) {
    const std::ptrdiff_t stride = source.info.channels;
    return visit_sample_type(source.info.type, [&]<class T>(T) {
        const auto bits = [](T sample) {
            return std::bit_cast<std::array<std::byte, sizeof(T)>>(sample);
        };
        for (std::size_t c = 0; c < source.channels.size(); ++c)
            for (int y = 0; y < source.height; ++y) {
                const auto first = bits(*source.row<T>(c, 0));
                const T* row = source.row<T>(c, y);
                for (int x = 0; x < source.width; ++x)
                    if (bits(row[x * stride]) != first)
                        return false;
            }
        return true;
    });
}

} // namespace

Bytes encode_flat_block(const SourceWindow& source) {
    if (!is_one_colour(source))
        return {};
    const KeySpace space(source.info);
    ByteWriter out;
    out.byte(static_cast<unsigned>(Method::flat));
    for (const Plane<Key>& corner : load_keys(source, std::max(source.width, source.height))) {
        if (space.is_float() && space.is_valid(corner(0, 0)))
            return {};
        out.varint(corner(0, 0));
    }
    return out.take();
}

bool decode_flat_block(const BlockSettings& settings, ByteReader& in, const BlockOutput& output) {
    const KeySpace space(output.samples.info);
    KeyPlanes colour(output.samples.channels.size(), Plane<Key>(1, 1));
    bool is_plain = settings.interpolation == Interpolation::linear && !space.is_float();
    for (Plane<Key>& key : colour) {
        key(0, 0) = static_cast<Key>(in.up_to(space.highest()));
        is_plain &= space.is_valid(key(0, 0));
    }
    store_keys(colour, output.samples, 0);

    if (output.nodes != nullptr)
        Marks(settings.tile).add_to(*output.nodes);
    if (output.surface != nullptr) {
        *output.surface = surface_of(colour, space);
        for (Plane<double>& plane : *output.surface) {
            const double value = plane(0, 0);
            plane.reshape(settings.tile.width, settings.tile.height);
            plane.for_each([value](int, int, double& each) { each = value; });
        }
    }
    return is_plain;
}

} // namespace trinest::codec
