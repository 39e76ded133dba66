#include "filter/channels.hpp"

#include "trinest/core/threads.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

namespace trinest::filter {
namespace {

/// Calls `visit(x, y, samples)` with each pixel's place in the window and a pointer to its samples.
template <class Visitor>
void for_each_pixel(const Image& image, const Window& window, Visitor&& visit) {
    visit_sample_type(image.type(), [&]<class T>(T) {
        const std::ptrdiff_t channels = image.channels();
        for (int y = 0; y < window.height; ++y) {
            const T* row =
                &image.samples<T>()[(std::ptrdiff_t{window.y + y} * image.width() + window.x) *
                                    channels];
            for (int x = 0; x < window.width; ++x)
                visit(x, y, row + x * channels);
        }
    });
}

template <class T>
bool is_open(const ChannelGroup& group, const T* pixel) {
    const ImageInfo& info = group.image->info();
    if (info.has_alpha() && pixel[info.channels - 1] == 0)
        return false;
    return std::all_of(pixel + group.first, pixel + group.first + group.count,
                       [&](T sample) { return info.is_valid(sample); });
}

bool colours_are_missing_together(const Image& image) {
    const ImageInfo& info = image.info();
    bool together = true;
    if (may_have_walls(info))
        for_each_pixel(image, {0, 0, info.width, info.height}, [&](int, int, const auto* pixel) {
            together &= info.is_valid(pixel[0]) == info.is_valid(pixel[1]) &&
                        info.is_valid(pixel[0]) == info.is_valid(pixel[2]);
        });
    return together;
}

/// The rows are brightness, red against blue, and green against both.
constexpr std::array<std::array<float, 3>, 3> opponent{{{0.57735027F, 0.57735027F, 0.57735027F},
                                                        {0.70710678F, 0, -0.70710678F},
                                                        {-0.40824829F, 0.81649658F, -0.40824829F}}};

void rotate_colours(Planes& planes, bool inverse) {
    if (planes.size() != 3)
        return;
    const Planes from = planes;
    for (std::size_t row = 0; row < 3; ++row) {
        const auto entry = [&](std::size_t k) {
            return inverse ? opponent[k][row] : opponent[row][k];
        };
        from[0].for_each([&, a = entry(0), b = entry(1), c = entry(2)](std::ptrdiff_t i) {
            planes[row][i] = a * from[0][i] + b * from[1][i] + c * from[2][i];
        });
    }
}

/// The neighbour of a sample on the side of `wanted`, or on the other if the range ends there.
template <class T>
T next_sample(T sample, double wanted, const ImageInfo& info) {
    const bool up = sample == info.lowest() || (wanted >= sample && sample != info.highest());
    if constexpr (std::is_integral_v<T>)
        return static_cast<T>(up ? sample + 1 : sample - 1);
    else
        return std::nextafter(sample, up ? INFINITY : -INFINITY);
}

} // namespace

Plane ChannelGroup::open(const Window& window) const {
    Plane plane(window.width, window.height);
    const bool is_plain = !may_have_walls(image->info());
    for_each_pixel(*image, window, [&](int x, int y, const auto* pixel) {
        plane.at(x, y) = is_plain || is_open(*this, pixel) ? 1 : 0;
    });
    return plane;
}

Planes ChannelGroup::load(const Window& window, const Plane& open, Scale scale) const {
    // Fourth powers of the slopes must still be finite.
    constexpr double largest = 1e8;
    const double per_unit = 1 / scale.unit;
    Planes planes(count);
    for (int c = 0; c < count; ++c) {
        Plane& plane = planes[c] = open.blank();
        for_each_pixel(*image, window, [&](int x, int y, const auto* pixel) {
            if (open.at(x, y) != 0)
                plane.at(x, y) = static_cast<float>(
                    std::clamp((pixel[first + c] - scale.zero) * per_unit, -largest, largest));
        });
    }
    return planes;
}

std::pair<double, double> ChannelGroup::range() const {
    const bool is_plain = !may_have_walls(image->info());
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
    for_each_pixel(*image, whole(), [&](int, int, const auto* pixel) {
        if (!is_plain && !is_open(*this, pixel))
            return;
        for (int c = first; c < first + count; ++c) {
            least = std::min<double>(least, pixel[c]);
            greatest = std::max<double>(greatest, pixel[c]);
        }
    });
    return least <= greatest ? std::pair(least, greatest) : std::pair(0.0, 0.0);
}

std::vector<ChannelGroup> channel_groups(const Image& image) {
    const int channels = image.channels() - (image.info().has_alpha() ? 1 : 0);
    if (channels == 3 && !image.info().bands && colours_are_missing_together(image))
        return {{&image, 0, 3}};
    std::vector<ChannelGroup> groups(channels);
    for (int c = 0; c < channels; ++c)
        groups[c] = {&image, c, 1};
    return groups;
}

bool may_have_walls(const ImageInfo& info) {
    return info.nodata || info.has_alpha() || info.type == SampleType::float32;
}

void to_opponent(Planes& planes) {
    rotate_colours(planes, false);
}

void from_opponent(Planes& planes) {
    rotate_colours(planes, true);
}

void store_row(Image& image, int x, int y, int channel, std::span<const double> values) {
    const ImageInfo& info = image.info();
    const double lowest = info.lowest();
    const double highest = info.highest();
    const bool has_nodata = info.nodata.has_value();
    visit_sample_type(info.type, [&]<class T>(T) {
        const std::ptrdiff_t channels = info.channels;
        T* row = &image.samples<T>()[(std::ptrdiff_t{y} * info.width + x) * channels + channel];
        for (std::ptrdiff_t i = 0; i < std::ssize(values); ++i) {
            if (std::isnan(values[i]))
                continue;
            const double value = std::clamp(values[i], lowest, highest);
            T sample{};
            if constexpr (std::is_integral_v<T>)
                sample = static_cast<T>(static_cast<std::int64_t>(2 * (value - lowest) + 1) / 2 +
                                        std::numeric_limits<T>::lowest());
            else
                sample = static_cast<T>(value);
            row[i * channels] =
                has_nodata && !info.is_valid(sample) ? next_sample(sample, value, info) : sample;
        }
    });
}

void for_each_tile(int width, int height, int halo, const std::function<void(const Tile&)>& job,
                   const std::function<void(double)>& done) {
    // Small enough for the cache, and large enough that the halo is the lesser part of the work.
    const int side = std::max(288, 8 * halo);
    const int columns = (width + side - 1) / side;
    const int rows = (height + side - 1) / side;
    const auto window = [&](std::int64_t column, std::int64_t row, int extra) {
        const auto cut = [](std::int64_t k, int parts, int size, int shift) {
            return std::clamp(static_cast<int>(k * size / parts) + shift, 0, size);
        };
        const int x = cut(column, columns, width, -extra);
        const int y = cut(row, rows, height, -extra);
        return Window{x, y, cut(column + 1, columns, width, extra) - x,
                      cut(row + 1, rows, height, extra) - y};
    };
    std::mutex mutex;
    double finished = 0;
    parallel_for(static_cast<std::size_t>(columns) * rows, [&](std::size_t number) {
        const auto k = static_cast<std::int64_t>(number);
        job({window(k % columns, k / columns, 0), window(k % columns, k / columns, halo)});
        const std::lock_guard lock(mutex);
        done(++finished / (columns * rows));
    });
}

} // namespace trinest::filter
