#include "codec/blocks/holes.hpp"

#include <cmath>
#include <map>

namespace trinest::codec {

std::optional<Holes> find_holes(const Plane<Key>& keys, const KeySpace& space,
                                std::optional<Key> background) {
    Holes holes;
    if (!space.has_missing() && !background)
        return holes;
    std::map<Key, std::uint32_t> labels;
    keys.for_each([&](int x, int y, Key key) {
        if (space.is_valid(key) && key != background)
            return;
        const auto [entry, is_new] = labels.try_emplace(key, holes.keys.size() + 1);
        if (is_new) {
            holes.keys.values.push_back(key);
            holes.labels.reshape(keys.width(), keys.height());
        }
        holes.labels(x, y) = entry->second;
    });
    if (holes.keys.size() >= most_labels)
        return std::nullopt;
    return holes;
}

Bytes encode_holes(Holes& holes) {
    if (holes.labels.empty())
        return {};
    BinaryCoder coder;
    code_palette(coder, holes.keys);
    code_labels(coder, holes.labels, holes.keys.size() + 1);
    return coder.finish();
}

Holes decode_holes(ByteView bytes, int width, int height, const KeySpace& space) {
    Holes holes;
    if (bytes.empty())
        return holes;
    BinaryCoder coder(bytes);
    code_palette(coder, holes.keys);
    if (*std::max_element(holes.keys.values.begin(), holes.keys.values.end()) > space.highest())
        throw_damaged("a missing sample is out of range");
    holes.labels.reshape(width, height);
    code_labels(coder, holes.labels, holes.keys.size() + 1);
    return holes;
}

// Averages the known values down to a plane without holes, and interpolates that back up.
void fill_holes(Plane<double>& values, double fallback) {
    if (values.width() == 1 && values.height() == 1) {
        values(0, 0) = std::isnan(values(0, 0)) ? fallback : values(0, 0);
        return;
    }
    Plane<double> coarse((values.width() + 1) / 2, (values.height() + 1) / 2);
    coarse.for_each([&](int i, int j, double& mean) {
        double sum = 0;
        int known = 0;
        for (const int y : {2 * j, 2 * j + 1})
            for (const int x : {2 * i, 2 * i + 1})
                if (const double value = values.clamped(x, y); !std::isnan(value)) {
                    sum += value;
                    ++known;
                }
        mean = known > 0 ? sum / known : NAN;
    });
    fill_holes(coarse, fallback);
    values.for_each([&](int x, int y, double& value) {
        if (!std::isnan(value))
            return;
        const int i = x / 2;
        const int j = y / 2;
        const int beside = x % 2 == 0 ? i - 1 : i + 1;
        const int across = y % 2 == 0 ? j - 1 : j + 1;
        value = (9 * coarse(i, j) + 3 * coarse.clamped(beside, j) + 3 * coarse.clamped(i, across) +
                 coarse.clamped(beside, across)) /
                16;
    });
}

} // namespace trinest::codec
