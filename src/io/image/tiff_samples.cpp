#include "io/image/tiff_samples.hpp"

#include "trinest/core/error.hpp"

#include <fmt/core.h>
#include <tiff.h>

#include <cmath>
#include <cstring>
#include <limits>

namespace trinest::io {
namespace {

template <class T>
double stored_as(const std::byte* stored, std::size_t index) {
    T value{};
    std::memcpy(&value, stored + index * sizeof(T), sizeof(T));
    return value;
}

/// IEEE 754's binary16.
double half_float(unsigned bits) {
    const int exponent = static_cast<int>(bits >> 10 & 0x1f);
    const unsigned fraction = bits & 0x3ff;
    double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 0x400, exponent - 25);
    if (exponent == 0x1f)
        size = fraction == 0 ? INFINITY : NAN;
    return bits >= 0x8000 ? -size : size;
}

} // namespace

TiffSamples::TiffSamples(int bits, int format) : bits_(bits), format_(format) {
    const bool is_unsigned = format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID;
    if (is_unsigned && bits >= 1 && bits <= 16)
        type_ = bits <= 8 ? SampleType::uint8 : SampleType::uint16;
    else if (format == SAMPLEFORMAT_INT && (bits == 8 || bits == 16))
        type_ = SampleType::int16;
    else if ((is_unsigned || format == SAMPLEFORMAT_INT) && bits == 32)
        type_ = SampleType::int32;
    else if (format != SAMPLEFORMAT_IEEEFP || (bits != 16 && bits != 32 && bits != 64))
        throw InputError(fmt::format("{}-bit {} TIFF samples cannot be read", bits,
                                     format == SAMPLEFORMAT_IEEEFP ? "float"
                                     : format > SAMPLEFORMAT_VOID  ? "complex"
                                                                   : "integer"));
}

std::optional<int> TiffSamples::max_value() const {
    return bits_ % 8 != 0 ? std::optional((1 << bits_) - 1) : std::nullopt;
}

double TiffSamples::value_at(const std::byte* stored, std::size_t index) const {
    if (bits_ == 64)
        return stored_as<double>(stored, index);
    if (bits_ == 32)
        return stored_as<std::uint32_t>(stored, index);
    if (bits_ == 16)
        return half_float(static_cast<unsigned>(stored_as<std::uint16_t>(stored, index)));
    if (bits_ == 8)
        return stored_as<std::int8_t>(stored, index);
    unsigned value = 0;
    for (std::size_t bit = index * bits_; bit < (index + 1) * bits_; ++bit)
        value = 2 * value + (std::to_integer<unsigned>(stored[bit / 8]) >> (7 - bit % 8) & 1);
    return value;
}

void TiffSamples::unpack(const std::byte* stored, std::size_t count, std::byte* samples,
                         std::size_t stride) const {
    visit_sample_type(type_, [&]<class T>(T) {
        const bool is_uint32 = type_ == SampleType::int32 && format_ != SAMPLEFORMAT_INT;
        if (bits_ == 8 * sizeof(T) && !is_uint32) {
            for (std::size_t i = 0; i < count; ++i)
                std::memcpy(samples + i * stride * sizeof(T), stored + i * sizeof(T), sizeof(T));
            return;
        }
        for (std::size_t i = 0; i < count; ++i) {
            const double value = value_at(stored, i);
            if (std::isfinite(value) &&
                (std::abs(value) > std::numeric_limits<T>::max() || static_cast<T>(value) != value))
                throw InputError(fmt::format(
                    "the {}-bit sample {} does not fit {} exactly; convert the file first", bits_,
                    value, to_string(type_)));
            reinterpret_cast<T*>(samples)[i * stride] = static_cast<T>(value);
        }
    });
}

} // namespace trinest::io
