#include "filter/pixel_hierarchy.hpp"

#include "trinest/core/limits.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace trinest::filter {
namespace {

int pixel_level(Pixel pixel) {
    return std::countr_zero(static_cast<unsigned>(pixel[0] | pixel[1] | limits::image_side));
}

/// From a node to one end of the edge that it halves.
Pixel half_parent_edge(Pixel pixel) {
    const int h = 1 << pixel_level(pixel);
    const int dx = pixel[0] & h;
    const int dy = pixel[1] & h;
    const bool is_rising = dx != 0 && ((pixel[0] ^ pixel[1]) & 2 * h) != 0;
    return {dx, is_rising ? -dy : dy};
}

/// Counts bisections, so a cell's centre comes before the midpoints of its sides.
std::size_t generation(Pixel pixel) {
    const Pixel half = half_parent_edge(pixel);
    return 2 * (pixel_level({0, 0}) - pixel_level(pixel)) + (half[0] != 0 && half[1] != 0 ? 0 : 1);
}

} // namespace

PixelHierarchy::PixelHierarchy(const std::vector<Pixel>& pixels)
    : pixel_to_node(pixels.size()), parents(pixels.size()) {
    const int rows = pixels.empty() ? 0 : pixels.back()[1] + 1;
    std::vector<Index> next_node(generation({1, 0}) + 2);
    std::vector<Index> row_starts(rows + 1);
    for (const Pixel pixel : pixels) {
        ++next_node[generation(pixel) + 1];
        ++row_starts[pixel[1] + 1];
    }
    std::partial_sum(next_node.begin(), next_node.end(), next_node.begin());
    std::partial_sum(row_starts.begin(), row_starts.end(), row_starts.begin());
    for (std::size_t k = 0; k < pixels.size(); ++k)
        pixel_to_node[k] = next_node[generation(pixels[k])]++;

    const auto node_at = [&](int x, int y) {
        if (y < 0 || y >= rows)
            return no_index;
        const auto end = pixels.begin() + row_starts[y + 1];
        const auto found = std::partition_point(pixels.begin() + row_starts[y], end,
                                                [&](Pixel p) { return p[0] < x; });
        return found != end && (*found)[0] == x ? pixel_to_node[found - pixels.begin()] : no_index;
    };
    for (std::size_t k = 0; k < pixels.size(); ++k) {
        const auto [x, y] = pixels[k];
        const auto [dx, dy] = half_parent_edge(pixels[k]);
        const Index node = pixel_to_node[k];
        const Index p = node_at(x - dx, y - dy);
        const Index q = node_at(x + dx, y + dy);
        parents[node] = p == no_index || q == no_index ? Edge{node, node} : Edge{p, q};
    }
}

} // namespace trinest::filter
