#pragma once

#include "codec/bits.hpp"
#include "codec/hierarchy/distributions.hpp"
#include "codec/hierarchy/row.hpp"

// The entropy coder of corrections: range asymmetric numeral systems (Duda 2013). Node i of a row
// uses state i modulo 16, so that a vector of nodes can be decoded at once.
namespace trinest::codec {

inline constexpr std::uint32_t least_state = 1U << 16;
inline constexpr int state_count = 16;
using CoderStates = std::array<std::uint32_t, state_count>;

/// Collects symbols, and codes them at the end because the coder runs backward.
struct SymbolWriter {
    /// Indices into `interval_starts`. The first `count` are in use.
    std::vector<std::uint16_t> entries;
    std::size_t count = 0;
    std::vector<int> row_sizes;
    BitWriter extra_bits;

    /// Forgets what was written, and makes room for so many symbols.
    void restart(std::size_t capacity);
    /// Stores what the symbols of a row leave out: low bits, and buckets that escaped.
    void put_extra_bits(const RowContexts& contexts, const std::int32_t* corrections, int begin,
                        int end);
    void finish(ByteWriter& out);
};

struct SymbolReader {
    alignas(64) CoderStates states{};
    BitReader extra_bits;
    /// The coder's words, and after `word_count` enough zeros for any one row.
    std::vector<std::uint16_t> words;
    std::size_t position = 0;
    std::size_t word_count = 0;

    explicit SymbolReader(ByteReader& in);
    /// Completes corrections that so far are their origin plus their symbol's bucket.
    void get_extra_bits(const RowContexts& contexts, std::int32_t* corrections, int begin, int end);
    /// Throws unless the coder is back where the encoder started it.
    void check_finished() const;
};

} // namespace trinest::codec
