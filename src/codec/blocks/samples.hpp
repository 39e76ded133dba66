#pragma once

#include "codec/hierarchy/network.hpp"
#include "codec/plane.hpp"
#include "trinest/image/image.hpp"

namespace trinest::codec {

/// A sample's bits as an unsigned number, in the order of the values. Every NaN has its own.
using Key = std::uint32_t;
using KeyPlanes = std::vector<Plane<Key>>;

/// The keys of one image.
class KeySpace {
public:
    explicit KeySpace(const ImageInfo& info);

    bool is_float() const { return is_float_; }
    /// Whether some key is a missing sample.
    bool has_missing() const { return is_float_ || has_nodata_; }
    Key highest() const { return highest_; }

    double value(Key key) const {
        return is_float_ ? std::bit_cast<float>(key >> 31 != 0 ? key ^ sign_bit : ~key)
                         : key + lowest_value_;
    }
    bool is_valid(Key key) const {
        const double sample = value(key);
        return sample - sample == 0 && !(has_nodata_ && sample == nodata_);
    }

    /// The key nearest to a finite value.
    Key nearest(double value) const;
    /// The key itself if it is valid, else a valid one beside it.
    Key made_valid(Key key) const;

    static Key of_float(float sample) {
        const auto bits = std::bit_cast<Key>(sample);
        return bits >> 31 != 0 ? ~bits : bits ^ sign_bit;
    }

private:
    static constexpr Key sign_bit = 0x80000000;

    bool is_float_;
    bool has_nodata_;
    double nodata_;
    double lowest_value_;
    Key highest_;
};

/// The channels that are coded together, in the order in which they are coded.
using ChannelGroup = std::vector<int>;

/// Green leads red and blue, and alpha stands alone. Other bands go in threes.
std::vector<ChannelGroup> channel_groups(const ImageInfo& info);

/// Some channels of a rectangle of interleaved samples.
template <class Byte>
struct Window {
    const ImageInfo& info;
    const ChannelGroup& channels;
    Byte* first_pixel;
    std::size_t row_bytes;
    int width;
    int height;

    /// The first sample of one of `channels` in a row; the next is `info.channels` further on.
    template <class T>
    auto* row(std::size_t channel, int y) const {
        using Sample = std::conditional_t<std::is_const_v<Byte>, const T, T>;
        return reinterpret_cast<Sample*>(first_pixel + y * row_bytes) + channels[channel];
    }
};

using SourceWindow = Window<const std::byte>;
using TargetWindow = Window<std::byte>;

/// Every `spacing`-th sample each way. Throws InputError for one above the image's `max_value`.
KeyPlanes load_keys(const SourceWindow& window, int spacing = 1);
/// Takes every `spacing`-th key each way, so with 0 the first one everywhere.
void store_keys(const KeyPlanes& keys, const TargetWindow& window, int spacing = 1);

/// The short way for 8-bit samples, whose keys are their values.
void load_bytes(const SourceWindow& window, std::size_t channel, Plane<float>& values);
void store_rounded_bytes(const Plane<float>& values, const TargetWindow& window,
                         std::size_t channel);

} // namespace trinest::codec
