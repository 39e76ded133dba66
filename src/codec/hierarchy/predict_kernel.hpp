// Part of kernels_simd.cpp, compiled once for each instruction set: the predictor's inputs and
// layers. The order of every sum is part of the file format.

HWY_INLINE Floats all(float value) {
    return hn::Set(floats, value);
}

/// a·b + c, rounded once. Without the instruction Highway would round twice.
#if HWY_NATIVE_FMA
HWY_INLINE Floats fused(Floats a, Floats b, Floats c) {
    return hn::MulAdd(a, b, c);
}
#else
HWY_NOINLINE Floats fused(Floats a, Floats b, Floats c) {
    HWY_ALIGN float x[lanes], y[lanes], sums[lanes];
    hn::Store(a, floats, x);
    hn::Store(b, floats, y);
    hn::Store(c, floats, sums);
    for (int lane = 0; lane < lanes; ++lane)
        sums[lane] = fused_in_doubles(x[lane], y[lane], sums[lane]);
    return hn::Load(floats, sums);
}
#endif

/// One quantity of a vector of neighbouring nodes, and of their taps.
struct Around {
    const float* nodes;
    const std::ptrdiff_t* taps;

    HWY_INLINE Floats here() const { return hn::LoadU(floats, nodes); }
    HWY_INLINE Floats tap(int k) const { return hn::LoadU(floats, nodes + taps[k]); }
    HWY_INLINE Floats local_mean() const {
        return ((tap(0) + tap(1)) + (tap(2) + tap(3))) * all(0.25F);
    }
};

/// The guide's error at the node, times the slope of this channel's errors against the guide's
/// nearby. It lets fixed weights serve bands that are related in any way, or not at all.
HWY_INLINE Floats carried_error(Around own_errors, Around guide_errors, Floats step) {
    constexpr int regression_taps = 9;
    Floats covariance = hn::Zero(floats);
    Floats variance = step * step;
    for (int k = 0; k < regression_taps; ++k) {
        const Floats guide = guide_errors.tap(k);
        covariance += guide * own_errors.tap(k);
        variance += guide * guide;
    }
    return hn::Clamp(covariance / variance, all(-4.0F), all(4.0F)) * guide_errors.here();
}

/// A layer of rectified units. Returns the weights of the next layer.
template <int Inputs, int Width>
HWY_INLINE const float* hidden_layer(const Floats* inputs, const float* weights, Floats* outputs) {
    // As many sums at once as stay in registers.
    constexpr int together = 8 + Width % 8;
    static_assert(Width % together == 0);
    for (int first = 0; first < Width; first += together) {
        Floats sums[together];
        TRINEST_UNROLL
        for (int k = 0; k < together; ++k)
            sums[k] = inputs[0] * all(weights[first + k]);
        for (int i = 1; i < Inputs; ++i) {
            TRINEST_UNROLL
            for (int k = 0; k < together; ++k)
                sums[k] = fused(inputs[i], all(weights[i * Width + first + k]), sums[k]);
        }
        TRINEST_UNROLL
        for (int k = 0; k < together; ++k)
            outputs[first + k] = hn::Max(sums[k], hn::Zero(floats));
    }
    return weights + Inputs * Width;
}

/// The even terms and the odd ones are summed apart, to halve the wait for each addition.
template <int Count>
HWY_INLINE Floats weighted_sum(const Floats* units, const float* weights) {
    Floats sums[2] = {units[0] * all(weights[0]), units[1] * all(weights[1])};
    TRINEST_UNROLL
    for (int i = 2; i < Count; ++i)
        sums[i % 2] = fused(units[i], all(weights[i]), sums[i % 2]);
    return sums[0] + sums[1];
}

void trace_vector(float* records, int record_size, Floats values) {
    HWY_ALIGN float stored[lanes];
    hn::Store(values, floats, stored);
    for (int lane = 0; lane < lanes; ++lane)
        records[lane * record_size] = stored[lane];
}

/// Fills `inputs` for the vector of nodes from `first` on, and returns their local mean.
template <std::size_t Effort, int Guides>
HWY_INLINE Floats gather_inputs(const Row& row, int first, Floats step, Floats* inputs) {
    constexpr NetworkShape shape = network_shapes[Effort];
    const auto around = [&](const float* nodes, Quantity quantity) {
        return Around{nodes + first + quantity * row.quantity_stride, row.taps.data()};
    };
    const Around values = around(row.own, node_value);
    const Around errors = around(row.own, node_error);
    const Around activities = around(row.own, node_activity);
    const Floats local_mean = values.local_mean();

    Floats* signed_input = inputs;
    TRINEST_UNROLL
    for (int k = 0; k < shape.value_taps; ++k)
        *signed_input++ = values.tap(k) - local_mean;
    *signed_input++ =
        row.smooth ? hn::Zero(floats) : hn::Load(floats, &row.linear_value[first]) - local_mean;

    Floats* magnitude = inputs + shape.signed_inputs(Guides);
    TRINEST_UNROLL
    for (int k = 0; k < shape.error_taps; ++k)
        *magnitude++ = hn::Abs(errors.tap(k));
    // Taps 0 and 3 face each other across the node, as do 1 and 2.
    const Floats activity = activities.local_mean();
    *magnitude++ = activity;
    *magnitude++ = activities.tap(4);
    *magnitude++ = hn::Min(hn::Abs(inputs[0] - inputs[3]), hn::Abs(inputs[1] - inputs[2]));
    *magnitude++ = hn::Abs(inputs[0] + inputs[3]);
    *magnitude++ = row.level == 0 ? hn::Zero(floats) : activity;
    *magnitude++ = step;
    *magnitude++ = all(1.0F);

    TRINEST_UNROLL
    for (int g = 0; g < Guides; ++g) {
        const Around guide = around(row.guides[g], node_value);
        const Around guide_errors = around(row.guides[g], node_error);
        const Floats guide_mean = guide.local_mean();
        for (int k = 0; k < shape.guide_taps; ++k)
            *signed_input++ = guide.tap(k) - guide_mean;
        *signed_input++ = guide.here() - guide_mean;
        *signed_input++ = guide_errors.here();
        *signed_input++ = carried_error(errors, guide_errors, step);
        *magnitude++ = hn::Abs(guide_errors.here());
        *magnitude++ = around(row.guides[g], node_activity).local_mean();
    }
    return local_mean;
}

template <std::size_t Effort, int Guides>
void predict_with(Row& row) {
    constexpr NetworkShape shape = network_shapes[Effort];
    constexpr int input_count = shape.inputs(Guides);
    constexpr int signed_count = shape.signed_inputs(Guides);
    constexpr int hidden_count = shape.hidden_units();
    const Floats step = all(static_cast<float>(row.step()));
    const Floats lowest = all(static_cast<float>(row.lowest - row.offset));
    const Floats highest = all(static_cast<float>(row.highest - row.offset));

    for (int i = 0; i < row.count; i += lanes) {
        Floats inputs[input_count];
        const Floats local_mean = gather_inputs<Effort, Guides>(row, i, step, inputs);
        if (HWY_UNLIKELY(row.trace != nullptr)) {
            float* records = row.trace + i * (input_count + 1);
            TRINEST_UNROLL
            for (int k = 0; k < input_count; ++k)
                trace_vector(records + k, input_count + 1, inputs[k]);
            trace_vector(records + input_count, input_count + 1, local_mean);
        }

        const float* weights = row.weights;
        Floats mean = weighted_sum<signed_count>(inputs, weights);
        Floats scale =
            weighted_sum<input_count - signed_count>(inputs + signed_count, weights + signed_count);
        if constexpr (hidden_count > 0) {
            Floats hidden[hidden_count];
            weights =
                hidden_layer<input_count, shape.first_layer>(inputs, weights + input_count, hidden);
            weights = hidden_layer<shape.first_layer, shape.second_layer>(
                hidden, weights, hidden + shape.first_layer);
            mean += weighted_sum<hidden_count>(hidden, weights);
            scale += weighted_sum<hidden_count>(hidden, weights + hidden_count);
        }
        hn::Store(hn::Clamp(local_mean + mean, lowest, highest), floats, &row.mean[i]);
        hn::Store(hn::Clamp(scale, step * all(0x1p-5F), all(0x1p44F)), floats, &row.scale[i]);
    }
}

template <std::size_t Effort>
constexpr std::array predictors{predict_with<Effort, 0>, predict_with<Effort, 1>,
                                predict_with<Effort, 2>};

void predict(Row& row) {
    constexpr std::array by_effort{predictors<0>, predictors<1>, predictors<2>};
    by_effort[row.effort][row.guide_count](row);
}
