#include "trinest/grid/render.hpp"

#include "grid/interpolant.hpp"
#include "grid/node_values.hpp"
#include "image/peak.hpp"

namespace trinest {
namespace {

/// Rounds a row of the interpolant into one channel. A sample stays as it is if it is missing, or
/// if its new value would pass for missing.
template <class T>
void store_row(std::span<const double> values, const ImageInfo& info, T* samples) {
    const double low = info.lowest();
    const double high = info.highest();
    for (const double value : values) {
        if (!std::isnan(value)) {
            const double rounded = std::is_integral_v<T> ? std::floor(value + 0.5) : value;
            const auto sample = static_cast<T>(std::clamp(rounded, low, high));
            if (!info.nodata || info.is_valid(sample))
                *samples = sample;
        }
        samples += info.channels;
    }
}

struct ErrorSums {
    double signal = 0;
    double noise = 0;
    double largest = 0;
    double count = 0;

    void add(const ErrorSums& other) {
        signal += other.signal;
        noise += other.noise;
        largest = std::max(largest, other.largest);
        count += other.count;
    }
};

template <class T>
ErrorSums sum_row(std::span<const double> values, int channels, const T* samples) {
    ErrorSums sums;
    for (const double value : values) {
        const double sample = *samples;
        if (const double error = std::abs(value - sample); !std::isnan(error))
            sums.add({sample * sample, error * error, error, 1});
        samples += channels;
    }
    return sums;
}

std::ptrdiff_t first_sample_of_row(const Image& image, int y, int channel) {
    return std::ptrdiff_t{y} * image.width() * image.channels() + channel;
}

} // namespace

Image render(const Image& image, const DerefinedGrid& grid) {
    Image result = image;
    grid::for_each_interpolated_row(image, grid, [&](int y, int channel, auto values) {
        visit_sample_type(image.type(), [&]<class T>(T) {
            store_row(values, image.info(),
                      result.samples<T>().data() + first_sample_of_row(image, y, channel));
        });
    });
    return result;
}

Difference measure_grid(const Image& image, const DerefinedGrid& grid) {
    // Summed by rows, in an order that does not depend on the threads.
    std::vector<ErrorSums> rows(static_cast<std::size_t>(image.height()));
    grid::for_each_interpolated_row(image, grid, [&](int y, int channel, auto values) {
        visit_sample_type(image.type(), [&]<class T>(T) {
            rows[static_cast<std::size_t>(y)].add(
                sum_row(values, image.channels(),
                        image.samples<T>().data() + first_sample_of_row(image, y, channel)));
        });
    });
    ErrorSums total;
    for (const ErrorSums& row : rows)
        total.add(row);
    if (total.noise == 0)
        return {HUGE_VAL, HUGE_VAL};
    const auto [least, greatest] = image.type() == SampleType::float32
                                       ? grid::value_range(image, image.channels())
                                       : std::pair{0.0, 0.0};
    const double peak = image::peak_of(image.info(), least, greatest);
    const double mean_square = total.noise / total.count;
    return {10 * std::log10(total.signal / total.noise), 10 * std::log10(peak * peak / mean_square),
            std::sqrt(mean_square), total.largest};
}

} // namespace trinest
