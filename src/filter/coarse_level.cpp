#include "filter/coarse_level.hpp"

#include "trinest/core/threads.hpp"

#include <algorithm>
#include <cmath>

namespace trinest::filter {
namespace {

int mirrored(int position, int size) {
    if (position >= 0 && position < size)
        return position;
    const int folded = (position % (2 * size) + 2 * size) % (2 * size);
    return std::min(folded, 2 * size - 1 - folded);
}

} // namespace

// A blur of width σ bends by at most about span/σ², and interpolation misses h²/16 of that.
CoarseLevel::CoarseLevel(double time, double span, double epsilon) {
    const double sigma = std::sqrt(2 * time);
    const double widest = sigma * (epsilon < span / 64 ? std::sqrt(16 * epsilon / span) : 0.5);
    while (2 * spacing_ <= widest)
        spacing_ *= 2;
    const double area = 1.0 * spacing_ * spacing_;
    time_ = (time - (area - 1) / 6) / area;
    apron_ = static_cast<int>(3 * sigma / spacing_) + 2;
}

Plane CoarseLevel::restricted(const Plane& fine) const {
    const int h = spacing_;
    std::vector<float> hat(h);
    for (int k = 0; k < h; ++k)
        hat[k] = static_cast<float>(h - k) / static_cast<float>(h * h);
    Plane coarse(fine.width() / h + 2 * apron_, fine.height() / h + 2 * apron_);
    parallel_for(coarse.height(), [&](std::size_t row_number) {
        const int j = static_cast<int>(row_number);
        std::vector<float> row(fine.width());
        for (int k = 1 - h; k < h; ++k) {
            const float* source =
                fine.data() + fine.index(0, mirrored((j - apron_) * h + k, fine.height()));
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] += hat[std::abs(k)] * source[x];
        }
        for (int i = 0; i < coarse.width(); ++i)
            for (int k = 1 - h; k < h; ++k)
                coarse.at(i, j) +=
                    hat[std::abs(k)] * row[mirrored((i - apron_) * h + k, fine.width())];
    });
    return coarse;
}

void CoarseLevel::interpolate(const Plane& coarse, Plane& fine) const {
    const int h = spacing_;
    const float per_pixel = 1 / static_cast<float>(h);
    parallel_for(fine.height(), [&](std::size_t row_number) {
        const int y = static_cast<int>(row_number);
        const auto column = [&, j = y / h + apron_,
                             down = static_cast<float>(y % h) * per_pixel](int i) {
            return coarse.at(i, j) + down * (coarse.at(i, j + 1) - coarse.at(i, j));
        };
        for (int left = 0, i = apron_; left < fine.width(); left += h, ++i) {
            const float start = column(i);
            const float slope = (column(i + 1) - start) * per_pixel;
            for (int k = 0; k < std::min(h, fine.width() - left); ++k)
                fine.at(left + k, y) = start + slope * static_cast<float>(k);
        }
    });
}

} // namespace trinest::filter
