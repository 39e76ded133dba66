#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

namespace trinest::codec {

/// Equals std::fma, which is very slow on a processor without the instruction. The product is exact
/// in a double, and rounding the sum twice goes wrong only if it lands halfway between two floats.
inline float fused_in_doubles(float a, float b, float c) {
    constexpr std::uint64_t half_of_last_place = std::uint64_t{1} << 28;
    const double sum = double{a} * b + c;
    const bool is_halfway =
        std::bit_cast<std::uint64_t>(sum) % (2 * half_of_last_place) == half_of_last_place;
    const bool is_subnormal = sum != 0 && std::abs(sum) < 0x1p-126;
    return is_halfway || is_subnormal ? std::fma(a, b, c) : static_cast<float>(sum);
}

} // namespace trinest::codec
