#include "codec/hierarchy/hierarchy.hpp"

#include "codec/hierarchy/kernels.hpp"

#include <algorithm>
#include <utility>

namespace trinest::codec {
namespace {

/// The exact values of each level of a channel. The finest is the channel's own plane.
template <class Real>
class Pyramid {
public:
    void reshape(const TileShape& tile, Plane<Real>& finest) {
        finest_ = &finest;
        for (int level = 0; level <= tile.levels; ++level)
            (*this)[level].reshape(tile.columns(level), tile.rows(level));
    }

    Plane<Real>& operator[](int level) { return level == 0 ? *finest_ : coarse_[level - 1]; }

    /// Fills a level from the one below. A node outside the tile takes the nearest sample.
    void take_from_finer(int level) {
        const Plane<Real>& fine = (*this)[level - 1];
        Plane<Real>& coarse = (*this)[level];
        const std::ptrdiff_t last = coarse.width() - 1;
        for (int j = 0; j < coarse.height(); ++j) {
            const Real* from = &fine.clamped(0, 2 * j);
            Real* to = coarse.row(j);
            for (std::ptrdiff_t i = 0; i < last; ++i)
                to[i] = from[2 * i];
            to[last] = from[fine.width() - 1];
        }
    }

private:
    Plane<Real>* finest_ = nullptr;
    std::array<Plane<Real>, largest_tile_levels> coarse_;
};

/// Kept by each thread, since fresh memory would cost more than coding a tile does.
template <class Real>
struct Workspace {
    std::array<Pyramid<Real>, most_block_channels> pyramids;
    /// For each channel, the even levels and the odd ones.
    std::array<std::array<Level, 2>, most_block_channels> levels;
    SymbolWriter writer;
    ExactRow<Real> row;

    static Workspace& of_this_thread() {
        thread_local const auto space = std::make_unique<Workspace>();
        return *space;
    }
};

/// Whether a node's correction goes unstored. Holes next to real samples are stored all the same on
/// coarse levels, because the samples are interpolated from them.
bool is_skipped(const Row& row, int i, const Plane<std::uint32_t>& holes) {
    const int spacing = 1 << row.level;
    const auto is_hole = [&](Tap tap) {
        return holes.clamped((row.level_column(i) + tap.dx) * spacing,
                             (row.level_row() + tap.dy) * spacing) != 0;
    };
    if (!is_hole({0, 0}))
        return false;
    return row.level == 0 || std::all_of(&taps_of(row.pass)[0], &taps_of(row.pass)[4], is_hole);
}

/// Passes `transfer` the nodes of the row that are stored; the others follow the prediction.
template <class Transfer>
void transfer_around_holes(Row& row, const Plane<std::uint32_t>& holes, Transfer transfer) {
    thread_local RowContexts contexts{};
    thread_local RowOf<std::int32_t> corrections{};
    RowOf<int> nodes;
    int count = 0;
    for (int i = 0; i < row.count; ++i) {
        if (is_skipped(row, i, holes)) {
            row.correction[i] = row.contexts.origin[i] + (1 << row.contexts.halvings[i]) / 2;
            continue;
        }
        contexts.table[count] = row.contexts.table[i];
        contexts.halvings[count] = row.contexts.halvings[i];
        contexts.origin[count] = row.contexts.origin[i];
        corrections[count] = row.correction[i];
        nodes[count++] = i;
    }
    transfer(contexts, corrections.data(), count);
    for (int k = 0; k < count; ++k)
        row.correction[nodes[k]] = corrections[k];
}

/// The walk that the encoder and the decoder share.
template <class Real>
class Descent {
public:
    Descent(const HierarchySettings& settings, std::span<TileChannel<Real>> channels,
            const RowObserver<Real>& observer)
        : settings_(settings), tile_(settings.tile), channels_(channels), observer_(observer) {
        for (std::size_t c = 0; c < channels.size(); ++c)
            pyramid(c).reshape(tile_, channels[c].nodes);
    }

    Pyramid<Real>& pyramid(std::size_t channel) { return space_.pyramids[channel]; }

    /// Needs the roots. `transfer(contexts, corrections, count)` writes or reads a row, after
    /// `prepare(row, nodes)`.
    template <class Prepare, class Transfer>
    void run(int finest_level, Prepare prepare, Transfer transfer) {
        start_from_roots();
        for (int level = tile_.levels - 1; level >= finest_level; --level)
            for (std::size_t c = 0; c < channels_.size(); ++c) {
                begin_level(level, c);
                for (std::size_t pass = 0; pass < passes.size(); ++pass)
                    code_pass(level, c, pass, [&] {
                        prepare(row_, pyramid(c)[level]);
                        if (channels_[c].holes == nullptr)
                            transfer(row_.contexts, row_.correction.data(), row_.count);
                        else
                            transfer_around_holes(row_, *channels_[c].holes, transfer);
                    });
            }
    }

private:
    Level& memory(std::size_t channel, int level) { return space_.levels[channel][level % 2]; }

    void start_from_roots() {
        row_.lowest = settings_.lowest;
        row_.highest = settings_.highest;
        row_.offset = pyramid(0)[tile_.levels](0, 0);
        row_.smooth = settings_.smooth;
        row_.effort = settings_.model->effort;
        row_.trace = observer_.trace;

        // Nothing is known of the errors yet, so they are taken to be a few steps.
        const auto step = static_cast<float>(2 * settings_.schedule.tolerance(0, 0) + 1);
        for (std::size_t c = 0; c < channels_.size(); ++c) {
            const Plane<Real>& roots = pyramid(c)[tile_.levels];
            Level& level = memory(c, tile_.levels);
            level.reshape(roots.width(), roots.height());
            roots.for_each([&](int i, int j, double root) {
                const auto kind = static_cast<Kind>(i + 2 * j);
                *level.row(kind, 0, node_value) = static_cast<float>(root - row_.offset);
                *level.row(kind, 0, node_error) = 0;
                *level.row(kind, 0, node_activity) = 4 * step;
            });
        }
    }

    void begin_level(int level, std::size_t channel) {
        Level& nodes = memory(channel, level);
        nodes.reshape(tile_.columns(level), tile_.rows(level));
        nodes.inherit(memory(channel, level + 1));
        for (int j = 0; j < nodes.rows(corners); ++j)
            kernels_.spread(pyramid(channel)[level + 1].row(j), nodes.columns(corners),
                            pyramid(channel)[level].row(2 * j));
    }

    template <class FindCorrections>
    void code_pass(int level, std::size_t channel, std::size_t pass,
                   FindCorrections find_corrections) {
        const Kind kind = passes[pass];
        const int half_level = 2 * level + (kind == centres ? 1 : 0);
        Level& nodes = memory(channel, level);
        row_.count = nodes.columns(kind);
        row_.pass = kind;
        row_.level = level;
        row_.weights = settings_.model->weights[channel][pass].data();
        row_.guide_count = static_cast<int>(channel);
        row_.taps = nodes.tap_offsets(kind);
        row_.quantity_stride = nodes.quantity_stride();

        nodes.begin_pass(kind);
        for (int j = 0; row_.count > 0 && j < nodes.rows(kind); ++j) {
            // Cells are counted across the image, so that tiles agree on the nodes that they share.
            const int cell_column = tile_.x >> (level + 1);
            const int cell_row = (tile_.y >> (level + 1)) + j;
            row_.index = j;
            row_.tolerance =
                static_cast<double>(settings_.schedule.tolerance(half_level, cell_row));
            row_.own = nodes.row(kind, j);
            for (std::size_t guide = 0; guide < channel; ++guide)
                row_.guides[guide] = memory(guide, level).row(kind, j);

            kernels_.interpolate(row_, pyramid(channel)[level + 1],
                                 (cell_column + cell_row) % 2 == 0);
            kernels_.predict(row_);
            kernels_.choose_contexts(row_);
            find_corrections();
            if (observer_.observe)
                observer_.observe(row_);
            kernels_.reconstruct(row_, pyramid(channel)[level]);
            nodes.finish_row(kind, j);
        }
        nodes.finish_pass(kind);
    }

    const HierarchySettings& settings_;
    const TileShape& tile_;
    std::span<TileChannel<Real>> channels_;
    const RowObserver<Real>& observer_;
    const Kernels<Real>& kernels_ = kernels<Real>();
    Workspace<Real>& space_ = Workspace<Real>::of_this_thread();
    ExactRow<Real>& row_ = space_.row;
};

} // namespace

std::uint64_t Schedule::tolerance(int half_level, int row) const {
    std::uint64_t fine_tolerance = finest;
    for (int i = 0; taper != 0 && i < half_level; ++i)
        fine_tolerance -= fine_tolerance * taper >> 8;
    // 157 / 256 is near the golden section, which spreads the looser rows evenly.
    const auto dither = static_cast<std::uint64_t>(row) * 157 % 256;
    return (fine_tolerance + dither) >> fraction_bits;
}

template <class Real>
void encode_hierarchy(const HierarchySettings& settings, std::span<TileChannel<Real>> channels,
                      ByteWriter& out, const RowObserver<Real>& observer) {
    const TileShape& tile = settings.tile;
    Descent<Real> descent(settings, channels, observer);
    double previous = 0;
    for (std::size_t c = 0; c < channels.size(); ++c) {
        for (int level = 1; level <= tile.levels; ++level)
            descent.pyramid(c).take_from_finer(level);
        descent.pyramid(c)[tile.levels].for_each([&](int, int, double root) {
            out.signed_varint(static_cast<std::int64_t>(root - std::exchange(previous, root)));
        });
    }

    std::size_t nodes = 0;
    for (int level = 0; level < tile.levels; ++level)
        nodes += tile.columns(level) * tile.rows(level);
    SymbolWriter& writer = Workspace<Real>::of_this_thread().writer;
    writer.restart(channels.size() * nodes);

    const Kernels<Real>& kernel = kernels<Real>();
    descent.run(0, kernel.quantise, [&](const RowContexts& contexts, auto* corrections, int count) {
        kernel.write(writer, contexts, corrections, count);
    });
    writer.finish(out);
}

template <class Real>
void decode_hierarchy(const HierarchySettings& settings, std::span<TileChannel<Real>> channels,
                      ByteReader& in, int finest_level, const RowObserver<Real>& observer) {
    const TileShape& tile = settings.tile;
    Descent<Real> descent(settings, channels, observer);
    double root = 0;
    for (std::size_t c = 0; c < channels.size(); ++c)
        descent.pyramid(c)[tile.levels].for_each([&](int, int, Real& node) {
            root += static_cast<double>(in.signed_varint());
            if (root < settings.lowest || root > settings.highest)
                throw_damaged("a tile's corner is out of range");
            node = static_cast<Real>(root);
        });

    SymbolReader reader(in);
    const Kernels<Real>& kernel = kernels<Real>();
    descent.run(
        finest_level, [](const Row&, const Plane<Real>&) {},
        [&](const RowContexts& contexts, auto* corrections, int count) {
            kernel.read(reader, contexts, corrections, count);
        });
    if (finest_level == 0) {
        reader.check_finished();
        return;
    }
    for (std::size_t c = 0; c < channels.size(); ++c)
        channels[c].nodes = descent.pyramid(c)[finest_level];
}

template void encode_hierarchy(const HierarchySettings&, std::span<TileChannel<float>>, ByteWriter&,
                               const RowObserver<float>&);
template void encode_hierarchy(const HierarchySettings&, std::span<TileChannel<double>>,
                               ByteWriter&, const RowObserver<double>&);
template void decode_hierarchy(const HierarchySettings&, std::span<TileChannel<float>>, ByteReader&,
                               int, const RowObserver<float>&);
template void decode_hierarchy(const HierarchySettings&, std::span<TileChannel<double>>,
                               ByteReader&, int, const RowObserver<double>&);

} // namespace trinest::codec
