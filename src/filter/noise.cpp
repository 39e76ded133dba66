#include "filter/channels.hpp"
#include "trinest/filter/filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <tuple>

// White noise is independent from one frequency to another. So the blocks with the least energy at
// low frequencies are plain, and their high frequencies are an unbiased sample of the noise.
namespace trinest::filter {
namespace {

constexpr int block_side = 8;
constexpr double most_blocks = 20000;
using Block = std::array<std::array<double, block_side>, block_side>;

struct BlockEnergy {
    double low = 0;
    /// For each coefficient.
    double high = 0;
    /// Clipping hides some of the noise.
    bool is_clipped = false;
};

/// The orthonormal cosine transform of each row, as a column.
Block transposed_cosines(const Block& block) {
    static const Block basis = [] {
        Block cosines{};
        for (int k = 0; k < block_side; ++k)
            for (int x = 0; x < block_side; ++x)
                cosines[k][x] = std::sqrt((k == 0 ? 1.0 : 2.0) / block_side) *
                                std::cos(std::numbers::pi * k * (x + 0.5) / block_side);
        return cosines;
    }();
    Block result{};
    for (int k = 0; k < block_side; ++k)
        for (int y = 0; y < block_side; ++y)
            for (int x = 0; x < block_side; ++x)
                result[k][y] += basis[k][x] * block[y][x];
    return result;
}

BlockEnergy energy_of(const Block& block, const ImageInfo& info) {
    const Block spectrum = transposed_cosines(transposed_cosines(block));
    const double lowest = info.lowest();
    const double highest = info.highest();
    BlockEnergy energy;
    int high_count = 0;
    int clipped = 0;
    for (int j = 0; j < block_side; ++j)
        for (int i = 0; i < block_side; ++i) {
            clipped += block[j][i] == lowest || block[j][i] == highest ? 1 : 0;
            const bool is_high = i + j > block_side;
            if (i + j > 0)
                (is_high ? energy.high : energy.low) += spectrum[j][i] * spectrum[j][i];
            high_count += is_high ? 1 : 0;
        }
    energy.high /= high_count;
    energy.is_clipped = clipped > 1;
    return energy;
}

/// Whether most samples repeat their neighbour, as in drawings and borders, and never in noise.
bool is_noiseless(const Block& block) {
    int repeats = 0;
    for (const auto& row : block)
        for (int x = 1; x < block_side; ++x)
            repeats += row[x] == row[x - 1] ? 1 : 0;
    return 4 * repeats > 3 * block_side * (block_side - 1);
}

/// NaN at a wall.
double open_sample(const Image& image, int x, int y, int channel) {
    const double sample = image.at(x, y, channel);
    const bool is_hidden = image.info().has_alpha() && image.at(x, y, image.channels() - 1) == 0;
    return is_hidden || !image.info().is_valid(sample) ? NAN : sample;
}

std::optional<Block> read_block(const Image& image, int left, int top, int channel) {
    Block block{};
    for (int y = 0; y < block_side; ++y)
        for (int x = 0; x < block_side; ++x) {
            block[y][x] = open_sample(image, left + x, top + y, channel);
            if (std::isnan(block[y][x]))
                return std::nullopt;
        }
    return block;
}

/// For an image without whole blocks: the median second difference along its longer side.
double noise_along_lines(const Image& image, int channels) {
    const int dx = image.width() >= image.height() ? 1 : 0;
    const int dy = 1 - dx;
    std::vector<double> bends;
    for (int c = 0; c < channels; ++c)
        for (int y = dy; y < image.height() - dy; ++y)
            for (int x = dx; x < image.width() - dx; ++x) {
                const double bend = open_sample(image, x - dx, y - dy, c) -
                                    2 * open_sample(image, x, y, c) +
                                    open_sample(image, x + dx, y + dy, c);
                if (!std::isnan(bend))
                    bends.push_back(std::abs(bend));
            }
    if (bends.size() < block_side)
        return 0;
    const auto median = bends.begin() + std::ssize(bends) / 2;
    std::nth_element(bends.begin(), median, bends.end());
    constexpr double normal_quartile = 0.6745;
    return *median / (normal_quartile * std::sqrt(6.0));
}

double noise_of_plainest(std::vector<BlockEnergy> blocks) {
    std::sort(blocks.begin(), blocks.end(), [](const BlockEnergy& a, const BlockEnergy& b) {
        return std::tie(a.is_clipped, a.low, a.high) < std::tie(b.is_clipped, b.low, b.high);
    });
    const std::size_t count =
        std::max(blocks.size() / 20, std::min<std::size_t>((blocks.size() + 1) / 2, 30));
    double sum = 0;
    for (std::size_t k = 0; k < count; ++k)
        sum += blocks[k].high;
    return std::sqrt(sum / static_cast<double>(count));
}

} // namespace
} // namespace trinest::filter

namespace trinest {

double estimate_noise(const Image& image) {
    using filter::block_side;
    const int channels = image.channels() - (image.info().has_alpha() ? 1 : 0);
    const double samples = static_cast<double>(image.info().pixel_count()) * channels;
    const int spacing = std::max(3, static_cast<int>(std::sqrt(samples / filter::most_blocks)));
    std::vector<filter::BlockEnergy> blocks;
    std::size_t noiseless = 0;
    for (int c = 0; c < channels; ++c)
        for (int y = 0; y + block_side <= image.height(); y += spacing)
            for (int x = 0; x + block_side <= image.width(); x += spacing) {
                const auto block = filter::read_block(image, x, y, c);
                if (block && filter::is_noiseless(*block))
                    ++noiseless;
                else if (block)
                    blocks.push_back(filter::energy_of(*block, image.info()));
            }
    // In a drawing the other blocks hold lines and lettering, not noise.
    if (noiseless > blocks.size())
        return 0;
    return blocks.empty() ? filter::noise_along_lines(image, channels)
                          : filter::noise_of_plainest(std::move(blocks));
}

} // namespace trinest
