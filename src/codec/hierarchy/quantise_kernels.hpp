// Part of kernels_simd.cpp, compiled once for each instruction set: from samples to corrections and
// back. Each level adds one bit of fraction to the mesh's values, so with at most ten levels floats
// hold them exactly for 8-bit samples, and doubles for samples below 2^42.

/// Vectors of Real, and of floats and integers with as many lanes.
template <class Real>
struct Vectors {
    static constexpr hn::ScalableTag<Real> reals{};
    static constexpr hn::Rebind<float, hn::ScalableTag<Real>> floats{};
    static constexpr hn::Rebind<std::int32_t, hn::ScalableTag<Real>> ints{};
    static constexpr int lanes = static_cast<int>(hn::MaxLanes(reals));
    using Reals = hn::Vec<hn::ScalableTag<Real>>;

    static HWY_INLINE Reals real(double value) { return hn::Set(reals, static_cast<Real>(value)); }
    static HWY_INLINE auto single(float value) { return hn::Set(floats, value); }
    static HWY_INLINE auto integer(int value) { return hn::Set(ints, value); }

    /// From floats or integers.
    template <class Vector>
    static HWY_INLINE Reals widen(Vector values) {
        if constexpr (std::is_same_v<Vector, Reals>)
            return values;
        else if constexpr (std::is_same_v<Real, float>)
            return hn::ConvertTo(reals, values);
        else
            return hn::PromoteTo(reals, values);
    }

    template <class Tag>
    static HWY_INLINE auto narrow(Tag tag, Reals values) {
        if constexpr (std::is_same_v<hn::TFromD<Tag>, Real>)
            return values;
        else if constexpr (std::is_same_v<Real, float>)
            return hn::ConvertTo(tag, values);
        else
            return hn::DemoteTo(tag, values);
    }

    /// The number that equals `x` modulo 2^32, from `lowest` on.
    static HWY_INLINE Reals wrapped(Reals x, double lowest) {
        return x - hn::Floor((x - real(lowest)) * real(0x1p-32)) * real(0x1p32);
    }

    /// The even places of two vectors' length, or the odd ones.
    static HWY_INLINE Reals load_alternate(const Real* places, bool odd) {
        const Reals low = hn::LoadU(reals, places);
        const Reals high = hn::LoadU(reals, places + lanes);
#if HWY_TARGET == HWY_SCALAR
        return odd ? high : low;
#else
        return odd ? hn::ConcatOdd(reals, high, low) : hn::ConcatEven(reals, high, low);
#endif
    }

    static HWY_INLINE void store_alternate(Reals values, Real* places, bool odd) {
        const Reals others = load_alternate(places, !odd);
        hn::StoreInterleaved2(odd ? others : values, odd ? values : others, reals, places);
    }
};

template <class Real>
void spread(const Real* values, int count, Real* places) {
    using V = Vectors<Real>;
    for (int i = 0; i < count; i += V::lanes)
        V::store_alternate(hn::LoadU(V::reals, values + i), places + 2 * i, false);
}

template <class Real>
void interpolate(ExactRow<Real>& row, const Plane<Real>& corners, bool main_diagonal_first) {
    using V = Vectors<Real>;
    const Real* upper = corners.row(row.index);
    const Real* lower = corners.row(row.index + (row.pass >> 1));
    const int across = row.pass & 1;
    const bool alternates = row.pass == centres;
    const auto offset = V::real(row.offset);
    for (int i = 0, count = row.count; i < count; i += V::lanes) {
        auto sum = hn::LoadU(V::reals, upper + i) + hn::LoadU(V::reals, lower + i + across);
        if (alternates) {
            const auto other = hn::LoadU(V::reals, upper + i + 1) + hn::LoadU(V::reals, lower + i);
            const bool main_in_even_lanes = main_diagonal_first == (i % 2 == 0);
            sum = main_in_even_lanes ? hn::OddEven(other, sum) : hn::OddEven(sum, other);
        }
        const auto linear = sum * V::real(0.5);
        hn::Store(linear, V::reals, &row.linear[i]);
        hn::Store(V::narrow(V::floats, linear - offset), V::floats, &row.linear_value[i]);
    }
}

template <class Real>
void choose_contexts(ExactRow<Real>& row) {
    using V = Vectors<Real>;
    constexpr int least_class = (127 + least_scale_exponent) * classes_per_octave;
    constexpr int widest_class = scale_classes - 1 + classes_per_octave * most_halvings;
    const auto per_step = V::single(1 / static_cast<float>(row.step()));
    const auto offset = V::real(row.offset);
    const auto lowest = V::real(row.lowest);
    const auto highest = V::real(row.highest);
    const auto half = V::single(0.5F);
    const bool smooth = row.smooth;

    for (int i = 0, count = row.count; i < count; i += V::lanes) {
        const auto mean = hn::Load(V::floats, &row.mean[i]);
        const auto base =
            smooth ? hn::Clamp(V::widen(hn::Floor(mean + half)) + offset, lowest, highest)
                   : hn::Floor(hn::Load(V::reals, &row.linear[i]) + V::real(0.5));
        hn::Store(base, V::reals, &row.base[i]);

        const auto scale_bits = hn::BitCast(V::ints, hn::Load(V::floats, &row.scale[i]) * per_step);
        const auto full_class = hn::Clamp(hn::ShiftRight<21>(scale_bits) - V::integer(least_class),
                                          V::integer(0), V::integer(widest_class));
        const auto halvings = hn::ShiftRight<2>(
            hn::Max(full_class - V::integer(scale_classes - classes_per_octave), V::integer(0)));
        const auto scale_class = full_class - hn::ShiftLeft<2>(halvings);

        const auto exponent = hn::ShiftLeft<23>(halvings);
        const auto half_bucket = hn::BitCast(V::floats, hn::BitCast(V::ints, half) + exponent);
        const auto steps_per_bucket =
            hn::BitCast(V::floats, hn::BitCast(V::ints, V::single(offset_steps)) - exponent);
        const auto expected = hn::Clamp((mean - V::narrow(V::floats, base - offset)) * per_step,
                                        V::single(-0x1p30F), V::single(0x1p30F));
        const auto ideal_origin = expected - (half_bucket - half);
        const auto origin = hn::Round(ideal_origin);
        const auto offset_class = hn::ConvertTo(
            V::ints, (ideal_origin - origin) * steps_per_bucket + V::single(0.5F * offset_classes));

        const auto table = scale_class * V::integer(offset_classes) + offset_class;
        hn::Store(table * V::integer(symbol_count), V::ints, &row.contexts.table[i]);
        hn::Store(halvings, V::ints, &row.contexts.halvings[i]);
        hn::Store(hn::ConvertTo(V::ints, origin), V::ints, &row.contexts.origin[i]);
    }
}

template <class Real>
void quantise(ExactRow<Real>& row, const Plane<Real>& nodes) {
    using V = Vectors<Real>;
    const Real* places = nodes.row(row.level_row());
    const bool odd = (row.pass & 1) != 0;
    const bool wraps = row.wraps();
    // The quotient is never within 1 / (2·step) of a whole number, so rounding cannot move it.
    const auto half_step = V::real(row.step() / 2);
    const auto per_step = V::real(1 / row.step());
    for (int i = 0, count = row.count; i < count; i += V::lanes) {
        const auto sample = V::load_alternate(places + 2 * i, odd);
        const auto miss = sample - hn::Load(V::reals, &row.base[i]);
        const auto steps = hn::Floor((miss + half_step) * per_step);
        hn::Store(sample, V::reals, &row.sample[i]);
        hn::Store(V::narrow(V::ints, wraps ? V::wrapped(steps, -0x1p31) : steps), V::ints,
                  &row.correction[i]);
    }
}

template <class Real>
void reconstruct(ExactRow<Real>& row, Plane<Real>& nodes) {
    using V = Vectors<Real>;
    Real* places = nodes.row(row.level_row());
    const bool odd = (row.pass & 1) != 0;
    const bool wraps = row.wraps();
    const auto step = V::real(row.step());
    const auto offset = V::real(row.offset);
    const auto lowest = V::real(row.lowest);
    const auto highest = V::real(row.highest);
    const Real* uncorrected = row.smooth ? row.base.data() : row.linear.data();
    float* values = row.own;
    float* errors = values + row.quantity_stride;
    float* activities = errors + row.quantity_stride;

    for (int i = 0, count = row.count; i < count; i += V::lanes) {
        const auto steps = V::widen(hn::Load(V::ints, &row.correction[i]));
        const auto corrected = hn::Load(V::reals, &row.base[i]) + steps * step;
        const auto decoded =
            hn::Clamp(wraps ? V::wrapped(corrected, row.lowest) : corrected, lowest, highest);
        // A node without a correction keeps its fraction, and so stays on its parent's plane.
        const auto exact =
            hn::IfThenElse(steps == V::real(0), hn::Load(V::reals, uncorrected + i), decoded);
        V::store_alternate(exact, places + 2 * i, odd);

        const auto value = V::narrow(V::floats, decoded - offset);
        const auto error = value - hn::Load(V::floats, &row.mean[i]);
        const auto activity =
            (hn::Abs(error) + hn::Load(V::floats, &row.scale[i])) * V::single(0.5F);
        hn::Store(value, V::floats, values + i);
        hn::Store(error, V::floats, errors + i);
        hn::Store(activity, V::floats, activities + i);
    }
}
