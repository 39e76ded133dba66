// Finds the tolerance that meets a PSNR, an SNR or a size.

#include "codec/encoder.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace trinest {
namespace codec {
namespace {

using GoalKind = CompressionGoal::Kind;

/// An error in a coarse node spreads over many pixels. Of the tapers tried on photographs, this
/// gave the best PSNR for the bytes.
constexpr std::uint8_t goal_taper = 24;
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
/// of the size are nearly straight.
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
        // `good` meets the goal and `bad` does not. Neither end has been tried at first.
        End good{wants_size() ? loosest_ : 0};
        End bad{wants_size() ? 0 : loosest_};
        double position = loosest_ * (is_float() ? 0.7 : 0.4);
        for (int tries = 0; tries < most_tries; ++tries) {
            const double margin = margin_at(position);
            (margin >= 0 ? good : bad) = {position, margin};
            if (progress_)
                progress_("searching for the tolerance", 1 - 1.0 / (tries + 2));
            const bool is_close = margin >= 0 && margin < (wants_size() ? 0.002 : 0.004);
            if (is_close || std::abs(good.position - bad.position) < 0.003)
                break;
            position = next_position(good, bad, tries);
        }
        return allowance_at(good.position);
    }

private:
    struct End {
        double position;
        /// NaN until it has been tried.
        double margin = NAN;
    };

    bool is_float() const { return image_.type() == SampleType::float32; }
    bool wants_size() const { return goal_.kind == GoalKind::size; }

    Allowance allowance_at(double position) const {
        if (position >= loosest_) {
            const double everything = grain_ * std::exp2(loosest_);
            return {std::ceil(everything), std::ceil(everything), 0};
        }
        const double tolerance = grain_ * (std::exp2(position) - 1);
        if (is_float())
            return {tolerance, tolerance, goal_taper};
        const double in_256ths = std::floor(tolerance * 256) / 256;
        return {std::ceil(in_256ths), in_256ths, goal_taper};
    }

    /// How far the goal is exceeded, in about the octaves of the step that would use it up.
    double margin_at(double position) const {
        const CompressionReport report =
            encode_in_memory(image_, allowance_at(position), options_,
                             wants_size() ? Measure::nothing : Measure::difference)
                .report;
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
