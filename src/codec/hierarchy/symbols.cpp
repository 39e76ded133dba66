#include "codec/hierarchy/symbols.hpp"

#include <algorithm>

namespace trinest::codec {
namespace {

/// 1 if a < b, else 0. Compilers turn a plain comparison into a branch, which here would be
/// mispredicted once for every word of the file.
std::uint64_t is_less(std::uint64_t a, std::uint64_t b) {
    return (a - b) >> 63;
}

/// A state is as likely to have any length from 17 to 32 bits, so it pays to store the length.
Bytes pack_states(const CoderStates& states) {
    BitWriter bits;
    for (const std::uint32_t state : states) {
        bits.put(state == least_state ? 0 : 1, 1);
        if (state == least_state)
            continue;
        const int top_bit = static_cast<int>(std::bit_width(state)) - 1;
        bits.put(top_bit - 16, 4);
        bits.put(state - (1U << top_bit), top_bit);
    }
    return bits.finish();
}

CoderStates unpack_states(BitReader bits) {
    CoderStates states{};
    for (std::uint32_t& state : states) {
        state = least_state;
        if (bits.get(1) == 0)
            continue;
        const int top_bit = 16 + static_cast<int>(bits.get(4));
        state = (1U << top_bit) + bits.get(top_bit);
    }
    return states;
}

} // namespace

void SymbolWriter::restart(std::size_t capacity) {
    entries.resize(std::max(entries.size(), capacity + row_capacity));
    count = 0;
    row_sizes.clear();
    extra_bits = {};
}

void SymbolWriter::put_extra_bits(const RowContexts& contexts, const std::int32_t* corrections,
                                  int begin, int end) {
    for (int i = begin; i < end; ++i) {
        const int halvings = contexts.halvings[i];
        const std::uint32_t distance = static_cast<std::uint32_t>(corrections[i]) -
                                       static_cast<std::uint32_t>(contexts.origin[i]);
        const std::int64_t bucket = static_cast<std::int32_t>(distance) >> halvings;
        if (std::abs(bucket) > farthest_bucket) {
            extra_bits.put(bucket < 0 ? 1 : 0, 1);
            extra_bits.put_gamma(static_cast<std::uint32_t>(std::abs(bucket) - farthest_bucket));
        }
        extra_bits.put(distance & ((1U << halvings) - 1), halvings);
    }
}

void SymbolWriter::finish(ByteWriter& out) {
    // A symbol emits at most one word, so the words can overwrite the symbols already coded.
    const std::int16_t* starts = interval_starts();
    std::uint16_t* const last = entries.data() + count;
    std::uint16_t* first = last;
    CoderStates states{};
    states.fill(least_state);
    const std::uint16_t* entry = last;
    for (; !row_sizes.empty(); row_sizes.pop_back())
        for (auto i = static_cast<std::size_t>(row_sizes.back()); i-- > 0;) {
            const Interval interval = interval_at(starts + *--entry);
            std::uint32_t state = states[i % state_count];
            const std::uint64_t spills =
                is_less(interval.size - 1, state >> (32 - probability_bits));
            first[-1] = static_cast<std::uint16_t>(state);
            first -= spills;
            state >>= 16 * spills;
            states[i % state_count] = (state / interval.size << probability_bits) +
                                      state % interval.size + interval.start;
        }
    out.chunk(pack_states(states));
    out.chunk(extra_bits.finish());
    out.raw({reinterpret_cast<const std::uint8_t*>(first),
             reinterpret_cast<const std::uint8_t*>(last)});
}

SymbolReader::SymbolReader(ByteReader& in)
    : states(unpack_states(BitReader(in.chunk()))), extra_bits(in.chunk()) {
    const ByteView rest = in.raw(in.rest().size());
    word_count = rest.size() / 2;
    words.resize(word_count + row_capacity);
    std::copy(rest.begin(), rest.end(), reinterpret_cast<std::uint8_t*>(words.data()));
}

void SymbolReader::get_extra_bits(const RowContexts& contexts, std::int32_t* corrections, int begin,
                                  int end) {
    BitReader bits = extra_bits;
    for (int i = begin; i < end; ++i) {
        auto bucket = static_cast<std::uint32_t>(corrections[i] - contexts.origin[i]);
        if (bucket == escape_symbol - farthest_bucket) {
            const bool negative = bits.get(1) != 0;
            bucket = farthest_bucket + bits.get_gamma();
            bucket = negative ? -bucket : bucket;
        }
        const int halvings = contexts.halvings[i];
        corrections[i] = static_cast<std::int32_t>(static_cast<std::uint32_t>(contexts.origin[i]) +
                                                   (bucket << halvings) + bits.get(halvings));
    }
    extra_bits = bits;
}

void SymbolReader::check_finished() const {
    if (position != word_count ||
        std::count(states.begin(), states.end(), least_state) != state_count)
        throw_damaged("a tile's corrections do not add up");
}

} // namespace trinest::codec
