// A removed node takes the mean of its parent edge, whose ends are on the next coarser level. So
// the interpolant needs no triangles: each level follows from the one before.

#include "grid/interpolant.hpp"

#include "grid/node_values.hpp"
#include "trinest/core/threads.hpp"

namespace trinest::grid {
namespace {

/// The interpolant at every node of one plane of a NodeSet.
class ValuePlane {
public:
    ValuePlane() = default;
    explicit ValuePlane(const BitPlane& shape)
        : columns_(static_cast<std::size_t>(shape.columns())),
          values_(columns_ * static_cast<std::size_t>(shape.rows())) {}

    std::span<double> row(int j) { return {values_.data() + offset(j), columns_}; }
    double at(int i, int j) const { return values_[offset(j) + static_cast<std::size_t>(i)]; }

private:
    std::size_t offset(int j) const { return static_cast<std::size_t>(j) * columns_; }

    std::size_t columns_ = 0;
    std::vector<double> values_;
};

void interpolate_row(const ValuePlane& coarse, int j, std::span<double> row) {
    const int columns = static_cast<int>(row.size());
    for (int i = 0; i < columns; ++i) {
        const Node along = (i | j) % 2 == 0 ? Node{} : half_parent_edge(i, j);
        row[static_cast<std::size_t>(i)] = (coarse.at((i + along.x) / 2, (j + along.y) / 2) +
                                            coarse.at((i - along.x) / 2, (j - along.y) / 2)) /
                                           2;
    }
}

void evaluate_row(const NodeSet& nodes, const NodeFunction& value, int channel, int level, int j,
                  const ValuePlane& coarse, std::span<double> row) {
    if (level < nodes.top_level())
        interpolate_row(coarse, j, row);
    const auto kept = nodes.plane(level).row(j);
    for (std::size_t word = 0; word < kept.size(); ++word)
        for_each_bit(kept[word] & own_columns(nodes, level, j), word, [&](int i) {
            row[static_cast<std::size_t>(i)] = value({i << level, j << level}, channel);
        });
}

/// Level 1, which is all that the rows of pixels need.
ValuePlane evaluate_coarse_levels(const NodeSet& nodes, const NodeFunction& value, int channel) {
    ValuePlane coarse;
    for (int level = nodes.top_level(); level > 0; --level) {
        ValuePlane plane(nodes.plane(level));
        parallel_for(static_cast<std::size_t>(nodes.plane(level).rows()), [&](std::size_t index) {
            const int j = static_cast<int>(index);
            evaluate_row(nodes, value, channel, level, j, coarse, plane.row(j));
        });
        coarse = std::move(plane);
    }
    return coarse;
}

} // namespace

void for_each_interpolated_row(const Image& image, const DerefinedGrid& grid,
                               const RowVisitor& visit) {
    constexpr std::size_t rows_per_task = 16;
    const NodeFunction value = node_function(image, grid.tolerance.rule);
    for (int channel = 0; channel < image.channels(); ++channel) {
        const ValuePlane coarse = evaluate_coarse_levels(grid.nodes, value, channel);
        const auto visit_rows = [&](std::size_t begin, std::size_t end) {
            std::vector<double> row(static_cast<std::size_t>(grid.nodes.plane(0).columns()));
            for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
                evaluate_row(grid.nodes, value, channel, 0, y, coarse, row);
                visit(y, channel, std::span(row).first(static_cast<std::size_t>(image.width())));
            }
        };
        parallel_blocks(static_cast<std::size_t>(image.height()), rows_per_task, visit_rows);
    }
}

} // namespace trinest::grid
