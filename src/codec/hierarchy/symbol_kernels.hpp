// Part of kernels_simd.cpp, compiled once for each instruction set: from corrections to symbols and
// back.

constexpr hn::RebindToUnsigned<decltype(ints)> words;
using Ints = hn::Vec<decltype(ints)>;
using Words = hn::Vec<decltype(words)>;

/// Whether any of the first `count` lanes needs more than its symbol.
HWY_INLINE bool any_extra_bits(Ints symbols, Ints halvings, int count) {
    const auto incomplete =
        hn::Or(symbols == hn::Set(ints, escape_symbol), halvings > hn::Zero(ints));
    return !hn::AllFalse(ints, hn::And(incomplete, hn::FirstN(ints, count)));
}

void write_symbols(SymbolWriter& writer, const RowContexts& contexts,
                   const std::int32_t* corrections, int count) {
    constexpr hn::Rebind<std::uint16_t, decltype(ints)> entries;
    std::uint16_t* out = writer.entries.data() + writer.count;
    for (int i = 0; i < count; i += lanes) {
        const auto halvings = hn::Load(ints, &contexts.halvings[i]);
        const auto bucket =
            (hn::Load(ints, corrections + i) - hn::Load(ints, &contexts.origin[i])) >> halvings;
        // As unsigned numbers, the buckets that are too low are too high as well.
        const auto symbol =
            hn::BitCast(ints, hn::Min(hn::BitCast(words, bucket + hn::Set(ints, farthest_bucket)),
                                      hn::Set(words, escape_symbol)));
        hn::StoreU(hn::DemoteTo(entries, hn::Load(ints, &contexts.table[i]) + symbol), entries,
                   out + i);
        if (any_extra_bits(symbol, halvings, count - i))
            writer.put_extra_bits(contexts, corrections, i, std::min(i + lanes, count));
    }
    writer.count += count;
    writer.row_sizes.push_back(count);
}

/// For each lane, the symbol whose interval holds its slot.
struct Found {
    Words symbol;
    Words size;
    /// From the start of the interval to the slot.
    Words offset;
};

/// Searches the whole distribution of one lane.
HWY_INLINE void search_lane(const std::int16_t* starts, std::uint32_t slot, unsigned lane,
                            Found& found) {
    constexpr hn::CappedTag<std::int16_t, symbol_count> shorts;
    const auto wanted = hn::Set(shorts, static_cast<std::int16_t>(slot));
    std::size_t symbol = escape_symbol;
    for (std::size_t k = 0; k < symbol_count; k += hn::Lanes(shorts))
        symbol -= hn::CountTrue(shorts, wanted < hn::Load(shorts, starts + k));
    const Interval interval = interval_at(starts + symbol);

    const auto in_lane = hn::Iota(words, 0) == hn::Set(words, lane);
    const auto insert = [&](Words& values, std::size_t value) {
        values = hn::IfThenElse(in_lane, hn::Set(words, static_cast<std::uint32_t>(value)), values);
    };
    insert(found.symbol, symbol);
    insert(found.size, interval.size);
    insert(found.offset, slot - interval.start);
}

HWY_INLINE unsigned mask_bits(hn::Mask<decltype(words)> mask) {
    std::uint64_t bits = 0;
    hn::StoreMaskBits(words, mask, reinterpret_cast<std::uint8_t*>(&bits));
    return static_cast<unsigned>(bits);
}

#if HWY_TARGET == HWY_SCALAR

HWY_INLINE unsigned search_middle(const std::int16_t*, const std::int32_t*, Words, Found& found) {
    found = {};
    return 1;
}

#else

/// Eight starts from the table of every fourth lane, in one 128-bit block each.
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const std::int16_t* starts,
                                    const std::int32_t* table) {
    if constexpr (hn::MaxLanes(Tag{}) == 8) {
        return hn::LoadU(tag, starts + table[0]);
    } else {
        constexpr hn::Half<Tag> half;
        return hn::Combine(tag, load_blocks(half, starts, table + hn::MaxLanes(half) / 2),
                           load_blocks(half, starts, table));
    }
}

/// Searches the seven middle symbols, which nearly all nodes have, in every lane at once. Returns
/// a bit for each lane whose symbol is not among them.
HWY_INLINE unsigned search_middle(const std::int16_t* starts, const std::int32_t* table,
                                  Words slots, Found& found) {
    constexpr hn::ScalableTag<std::int16_t> shorts;
    constexpr hn::ScalableTag<std::uint16_t> halves;
    constexpr hn::ScalableTag<std::uint64_t> quads;
    constexpr std::uint32_t first_symbol = farthest_bucket - 3;

    // Transposed, so that each lane holds its own starts, two to a vector.
    const auto rows = [&](int k) {
        return hn::BitCast(words, load_blocks(shorts, starts + first_symbol, table + k));
    };
    const auto low01 = hn::BitCast(quads, hn::InterleaveLower(words, rows(0), rows(1)));
    const auto low23 = hn::BitCast(quads, hn::InterleaveLower(words, rows(2), rows(3)));
    const auto high01 = hn::BitCast(quads, hn::InterleaveUpper(words, rows(0), rows(1)));
    const auto high23 = hn::BitCast(quads, hn::InterleaveUpper(words, rows(2), rows(3)));

    // The slot less a start wraps round if the start is later. So the least difference is from the
    // start of the slot's interval, the greatest from its end, and the top bits count the later.
    const auto doubled = hn::BitCast(halves, hn::Or(slots, hn::ShiftLeft<16>(slots)));
    const auto a = doubled - hn::BitCast(halves, hn::InterleaveLower(quads, low01, low23));
    const auto b = doubled - hn::BitCast(halves, hn::InterleaveUpper(quads, low01, low23));
    const auto c = doubled - hn::BitCast(halves, hn::InterleaveLower(quads, high01, high23));
    const auto d = doubled - hn::BitCast(halves, hn::InterleaveUpper(quads, high01, high23));
    const Words least = hn::BitCast(words, hn::Min(hn::Min(a, b), hn::Min(c, d)));
    const Words greatest = hn::BitCast(words, hn::Max(hn::Max(a, b), hn::Max(c, d)));
    const Words later = hn::BitCast(words, (hn::ShiftRight<15>(a) + hn::ShiftRight<15>(b)) +
                                               (hn::ShiftRight<15>(c) + hn::ShiftRight<15>(d)));

    const auto low = [](Words pairs) { return hn::And(pairs, hn::Set(words, 0xffff)); };
    const auto high = [](Words pairs) { return hn::ShiftRight<16>(pairs); };
    const Words later_count = low(later) + high(later);
    found.symbol = hn::Set(words, first_symbol + 7) - later_count;
    found.offset = hn::Min(low(least), high(least));
    found.size = found.offset + hn::Set(words, 0x10000) - hn::Max(low(greatest), high(greatest));
    return mask_bits(hn::And(later_count, hn::Set(words, 7)) == hn::Zero(words));
}

#endif

/// Deals consecutive words of the stream to the lanes in `takers`.
HWY_INLINE Words deal_words(const std::uint16_t* next, hn::Mask<decltype(words)> takers) {
    constexpr hn::Rebind<std::uint16_t, decltype(words)> halves;
    const Words loaded = hn::PromoteTo(words, hn::LoadU(halves, next));
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    return Words{_mm512_maskz_expand_epi32(takers.raw, loaded.raw)};
#else
    alignas(64) static constexpr auto ranks = [] {
        std::array<std::array<std::int32_t, lanes>, 1 << lanes> table{};
        for (unsigned bits = 0; bits < table.size(); ++bits)
            for (int lane = 0; lane < lanes; ++lane)
                table[bits][lane] = std::popcount(bits & ((1U << lane) - 1));
        return table;
    }();
    return hn::TableLookupLanes(loaded,
                                hn::SetTableIndices(words, ranks[mask_bits(takers)].data()));
#endif
}

void read_symbols(SymbolReader& reader, const RowContexts& contexts, std::int32_t* corrections,
                  int count) {
    const std::int16_t* starts = interval_starts();
    const std::uint16_t* next = &reader.words[reader.position];
    for (int i = 0; i < count; i += lanes) {
        std::uint32_t* states = &reader.states[static_cast<unsigned>(i) % state_count];
        const Words old_state = hn::Load(words, states);
        const Words slots = hn::And(old_state, hn::Set(words, probability_total - 1));
        Found found;
        for (unsigned missed = search_middle(starts, &contexts.table[i], slots, found);
             HWY_UNLIKELY(missed != 0); missed &= missed - 1) {
            const int lane = std::countr_zero(missed);
            search_lane(starts + contexts.table[i + lane], states[lane] & (probability_total - 1),
                        lane, found);
        }

        const Words state = hn::IfThenElse(
            hn::FirstN(words, count - i),
            found.size * hn::ShiftRight<probability_bits>(old_state) + found.offset, old_state);
        const auto refills = hn::ShiftRight<16>(state) == hn::Zero(words);
        const Words refilled = hn::Or(hn::ShiftLeft<16>(state), deal_words(next, refills));
        hn::Store(hn::IfThenElse(refills, refilled, state), words, states);
        next += hn::CountTrue(words, refills);

        const Ints symbols = hn::BitCast(ints, found.symbol);
        const Ints buckets = symbols - hn::Set(ints, farthest_bucket);
        hn::Store(hn::Load(ints, &contexts.origin[i]) + buckets, ints, corrections + i);
        if (HWY_UNLIKELY(any_extra_bits(symbols, hn::Load(ints, &contexts.halvings[i]), count - i)))
            reader.get_extra_bits(contexts, corrections, i, std::min(i + lanes, count));
    }
    reader.position = static_cast<std::size_t>(next - reader.words.data());
    if (reader.position > reader.word_count)
        throw_damaged("a tile's corrections end too soon");
}
