#include "grid/derefine.hpp"

#include "grid/removal.hpp"
#include "grid/triangles.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"

#include <fmt/core.h>

#include <numbers>

namespace trinest::grid {
namespace {

/// The two halves of a level, in the order in which they are derefined.
enum class NodeKind { side_midpoint, cell_centre };

std::uint64_t columns_of(NodeKind kind, int j) {
    if (kind == NodeKind::cell_centre)
        return j % 2 == 1 ? odd_columns : 0;
    return j % 2 == 1 ? even_columns : odd_columns;
}

/// The number of columns and rows of a plane that are tested. The thesis tests its padding too;
/// the bounded rule has no use for a node whose triangles all lie outside the image.
Node tested_size(const NodeSet& nodes, int level, Rule rule) {
    if (rule == Rule::thesis)
        return {nodes.plane(level).columns(), nodes.plane(level).rows()};
    const Node last = far_corner(nodes);
    return {((last.x - 1) >> level) + 2, ((last.y - 1) >> level) + 2};
}

/// Takes the columns of one word of row j of a level, and returns those whose nodes must stay.
using WordTest = std::function<std::uint64_t(int level, int j, std::size_t word, std::uint64_t)>;

template <class T>
WordTest word_test(const RemovalTest<T>& test) {
    return [test](int level, int j, std::size_t word, std::uint64_t columns) {
        std::uint64_t failed = 0;
        for_each_bit(columns, word, [&](int i) {
            const Node along = half_parent_edge(i, j);
            const int step = 1 << level;
            if (!test.passes({i * step, j * step}, {along.x * step, along.y * step}))
                failed |= std::uint64_t{1} << (i % 64);
        });
        return failed;
    };
}

void test_nodes(NodeSet& kept, int level, NodeKind kind, Rule rule, const WordTest& test,
                const NodeSet* candidates) {
    const Node size = tested_size(kept, level, rule);
    parallel_for(static_cast<std::size_t>(size.y), [&](std::size_t index) {
        const int j = static_cast<int>(index);
        const auto row = kept.plane(level).row(j);
        for (std::size_t word = 0; word < row.size(); ++word) {
            std::uint64_t open = columns_of(kind, j) & leading_columns(word, size.x) & ~row[word];
            if (candidates)
                open &= candidates->plane(level).row(j)[word];
            if (open != 0)
                row[word] |= test(level, j, word, open);
        }
    });
}

void keep_all_of_kind(NodeSet& nodes, int level, NodeKind kind) {
    const Node size = tested_size(nodes, level, Rule::bounded);
    for (int j = 0; j < size.y; ++j) {
        const auto row = nodes.plane(level).row(j);
        for (std::size_t word = 0; word < row.size(); ++word)
            row[word] |= columns_of(kind, j) & leading_columns(word, size.x);
    }
}

void limit_edges(NodeSet& nodes, double longest_edge) {
    if (!(longest_edge >= std::numbers::sqrt2))
        throw InputError(fmt::format("no mesh has edges as short as {:g} pixels: the diagonal of "
                                     "one pixel is 1.42",
                                     longest_edge));
    for (int level = 0; level < nodes.top_level(); ++level) {
        const double cell = 2 << level;
        if (cell > longest_edge)
            keep_all_of_kind(nodes, level, NodeKind::side_midpoint);
        if (cell * std::numbers::sqrt2 > longest_edge)
            keep_all_of_kind(nodes, level, NodeKind::cell_centre);
    }
}

void keep_border(NodeSet& nodes) {
    const Node last = far_corner(nodes);
    for (int x = 0; x <= last.x; ++x) {
        nodes.insert(x, 0);
        nodes.insert(x, last.y);
    }
    for (int y = 0; y <= last.y; ++y) {
        nodes.insert(0, y);
        nodes.insert(last.x, y);
    }
}

} // namespace

NodeSet constrained_nodes(const Image& image, const GridConstraints& constraints) {
    NodeSet nodes(image.width(), image.height());
    limit_edges(nodes, constraints.longest_edge);
    if (constraints.keep_border)
        keep_border(nodes);
    nodes.close();
    return nodes;
}

void keep_needed_nodes(NodeSet& kept, const Image& image, const Tolerance& tolerance,
                       const NodeSet* candidates) {
    const WordTest test = visit_node_values(image, tolerance.rule, [&](const auto& values) {
        return word_test(RemovalTest(values, tolerance));
    });
    for (int level = 0; level < kept.top_level(); ++level) {
        test_nodes(kept, level, NodeKind::side_midpoint, tolerance.rule, test, candidates);
        pin_centres(kept, level);
        test_nodes(kept, level, NodeKind::cell_centre, tolerance.rule, test, candidates);
        pin_corners(kept, level);
    }
}

std::size_t valid_point_count(const Image& image, const NodeSet& nodes) {
    if (!may_have_missing_samples(image.info()))
        return nodes.mesh_point_count();
    const NodeFunction value = node_function(image, Rule::thesis);
    std::size_t count = 0;
    for_each_mesh_point(nodes, [&](Node point) {
        bool valid = false;
        for (int channel = 0; channel < image.channels() && !valid; ++channel)
            valid = !std::isnan(value(point, channel));
        count += valid ? 1 : 0;
    });
    return count;
}

} // namespace trinest::grid

namespace trinest {

DerefinedGrid derefine_image(const Image& image, const Tolerance& tolerance,
                             const GridConstraints& constraints) {
    check_epsilon(tolerance.epsilon);
    NodeSet nodes = grid::constrained_nodes(image, constraints);
    grid::keep_needed_nodes(nodes, image, tolerance);
    return {std::move(nodes), tolerance};
}

} // namespace trinest
