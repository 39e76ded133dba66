// Finds the tolerance that meets a PSNR, an SNR or a size.

#include "codec/encoder.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <limits>

namespace trinest {
namespace codec {
namespace {

using GoalKind = CompressionGoal::Kind;

/// An error in a coarse node spreads over many pixels, so it pays to keep those tighter: by much
/// where few nodes stay, and not at all where most do.
constexpr std::uint8_t middling_taper = 24;
constexpr std::array<std::uint8_t, 2> steeper_tapers{44, 72};
constexpr int most_tries = 24;

struct SampleRange {
    double spread = 0;
    double largest = 0;
};

SampleRange range_of(const Image& image) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    const bool may_be_missing = image.type() == SampleType::float32 || image.info().nodata;
    visit_sample_type(image.type(), [&]<class T>(T) {
        for (const T sample : image.samples<T>())
            if (!may_be_missing || image.info().is_valid(sample)) {
                low = std::min<double>(low, sample);
                high = std::max<double>(high, sample);
            }
    });
    return low <= high ? SampleRange{high - low, std::max(-low, high)} : SampleRange{};
}

/// Searches along the logarithm of the quantiser's step, in which both decibels and the logarithm
/// of the size are nearly straight. It does so for a few tapers, and keeps the best of all tries.
class GoalSearch {
public:
    GoalSearch(const Image& image, CompressionGoal goal, const CompressOptions& options)
        : image_(image), goal_(goal), options_{options.interpolation, options.effort},
          progress_(options.progress) {
        const SampleRange range = range_of(image);
        // Below this tolerance nothing is lost; at the other end, nothing is corrected.
        grain_ = is_float() ? std::max(range.largest * 0x1p-25, 0x1p-150) : 0.5;
        loosest_ = std::log2(1 + (range.spread + grain_) / grain_);
    }

    Allowance run() {
        double position = search(middling_taper, loosest_ * (is_float() ? 0.7 : 0.4));
        if (!best_)
            return allowance_at(position, 0);
        if (best_->cost == 0)
            return best_->allowance;
        for (const std::uint8_t taper : steeper_tapers) {
            position = search(taper, position);
            if (best_->allowance.taper != taper)
                break;
        }
        if (best_->allowance.taper == middling_taper) {
            const double tolerance = allowance_at(search(0, position), 0).finest;
            // Palettes take only whole tolerances, so a drawing does best at one.
            for (const double whole : {std::floor(tolerance), std::ceil(tolerance)})
                margin_of({whole, whole, 0});
        }
        return best_->allowance;
    }

private:
    struct End {
        double position;
        /// NaN until it has been tried.
        double margin = NAN;
    };

    /// A try that met the goal.
    struct Success {
        Allowance allowance;
        /// The bytes, or under a size goal the error.
        double cost;
    };

    /// Returns the position that just meets the goal.
    double search(std::uint8_t taper, double position) {
        // `good` meets the goal and `bad` does not. Neither end has been tried at first.
        End good{wants_size() ? loosest_ : 0};
        End bad{wants_size() ? 0 : loosest_};
        for (int tries = 0; tries < most_tries; ++tries) {
            const double margin = margin_of(allowance_at(position, taper));
            (margin >= 0 ? good : bad) = {position, margin};
            const bool is_close = margin >= 0 && margin < (wants_size() ? 0.002 : 0.004);
            if (is_close || std::abs(good.position - bad.position) < 0.003)
                break;
            position = next_position(good, bad, tries);
        }
        return good.position;
    }

    bool is_float() const { return image_.type() == SampleType::float32; }
    bool wants_size() const { return goal_.kind == GoalKind::size; }

    Allowance allowance_at(double position, std::uint8_t taper) const {
        if (position >= loosest_) {
            const double everything = grain_ * std::exp2(loosest_);
            return {std::ceil(everything), std::ceil(everything), 0};
        }
        const double tolerance = grain_ * (std::exp2(position) - 1);
        if (is_float())
            return {tolerance, tolerance, taper};
        const double in_256ths = std::floor(tolerance * 256) / 256;
        return {std::ceil(in_256ths), in_256ths, taper};
    }

    /// Compresses the image once.
    double margin_of(const Allowance& allowance) {
        const CompressionReport report =
            encode_in_memory(image_, allowance, options_, Measure::difference).report;
        const double margin = margin_in(report);
        const double cost =
            wants_size() ? report.difference.rmse : static_cast<double>(report.bytes);
        if (margin >= 0 && (!best_ || cost < best_->cost))
            best_ = {allowance, cost};
        if (progress_)
            progress_("searching for the tolerance", 1 - std::pow(0.9, ++tries_));
        return margin;
    }

    /// How far the goal is exceeded, in about the octaves of the step that would use it up.
    double margin_in(const CompressionReport& report) const {
        if (wants_size())
            return std::log2(goal_.value / static_cast<double>(report.bytes));
        if (report.difference.max_error == 0)
            return loosest_;
        const double decibels =
            goal_.kind == GoalKind::psnr ? report.difference.psnr_db : report.difference.snr_db;
        return std::max((decibels - goal_.value) / 5, -loosest_);
    }

    /// Extrapolates until the goal is bracketed, then interpolates; and halves the bracket now and
    /// then, since neither size nor error is quite monotone.
    static double next_position(const End& good, const End& bad, int tries) {
        const double width = bad.position - good.position;
        if (std::isnan(bad.margin))
            return good.position +
                   width * std::min(1.0, good.margin * (1 + tries) / std::abs(width));
        if (std::isnan(good.margin))
            return bad.position -
                   width * std::min(1.0, -bad.margin * (1 + tries) / std::abs(width));
        if (tries >= 5 && tries % 2 == 1)
            return good.position + width / 2;
        return good.position +
               width * std::clamp(good.margin / (good.margin - bad.margin), 0.02, 0.98);
    }

    const Image& image_;
    CompressionGoal goal_;
    CompressOptions options_;
    const Progress& progress_;
    double grain_ = 0;
    double loosest_ = 0;
    int tries_ = 0;
    std::optional<Success> best_;
};

Allowance allowance_for(const Image& image, CompressionGoal goal, const CompressOptions& options) {
    if (goal.kind == GoalKind::epsilon)
        return allowance_for_bound(image.info(), goal.value, options);
    if (!(goal.value > 0))
        throw InputError(fmt::format("the {} must be more than zero, not {}",
                                     goal.kind == GoalKind::size ? "size" : "decibels",
                                     goal.value));
    return GoalSearch(image, goal, options).run();
}

} // namespace
} // namespace codec

Compressed compress_to_goal(const Image& image, CompressionGoal goal,
                            const CompressOptions& options) {
    Compressed result = codec::encode_in_memory(image, codec::allowance_for(image, goal, options),
                                                options, codec::Measure::everything);
    if (goal.kind == CompressionGoal::Kind::size &&
        static_cast<double>(result.bytes.size()) > goal.value)
        throw InputError(fmt::format("{} bytes cannot hold this image, which needs at least {}",
                                     goal.value, result.bytes.size()));
    return result;
}

} // namespace trinest
