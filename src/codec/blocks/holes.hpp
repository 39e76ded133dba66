#pragma once

#include "codec/blocks/samples.hpp"
#include "codec/labels/labels.hpp"

#include <optional>

namespace trinest::codec {

/// The samples of one channel that are kept out of the hierarchy and come back bit for bit: those
/// that are missing, and a background that has nothing to do with its surroundings.
struct Holes {
    /// 0 for an ordinary sample, else 1 + its place in `keys`. Empty if there are no holes.
    Plane<std::uint32_t> labels;
    Palette keys;

    bool at(int x, int y) const { return !labels.empty() && labels(x, y) != 0; }
    Key key_at(int x, int y) const { return keys.values[labels(x, y) - 1]; }
};

/// Nothing if the holes have too many different keys for a palette.
std::optional<Holes> find_holes(const Plane<Key>& keys, const KeySpace& space,
                                std::optional<Key> background);

/// No bytes at all if there are no holes.
Bytes encode_holes(Holes& holes);
Holes decode_holes(ByteView bytes, int width, int height, const KeySpace& space);

/// Replaces each NaN by a smooth continuation of the other values, or by `fallback` if there are
/// none, so that the edge of a hole costs the hierarchy nothing.
void fill_holes(Plane<double>& values, double fallback);

} // namespace trinest::codec
