#include "subjects.hpp"

#include "trinest/mesh/topology.hpp"
#include "trinest/mesh/validity.hpp"

#include <algorithm>

namespace trinest::bench {

Image mirrored_to(const Image& tile, int width, int height) {
    const auto fold = [](int i, int size) {
        return i / size % 2 == 0 ? i % size : size - 1 - i % size;
    };
    Image image({width, height, tile.channels(), tile.type()});
    for (int y = 0; y < height; ++y)
        for (int x = 0; x < width; ++x)
            for (int c = 0; c < tile.channels(); ++c)
                image.set(x, y, c, tile.at(fold(x, tile.width()), fold(y, tile.height()), c));
    return image;
}

Mesh unit_box(std::size_t dimension, Index n) {
    Mesh mesh{.cells = {dimension + 1}, .facets = {dimension}};
    const std::array<Index, 3> strides{1, n + 1, (n + 1) * (n + 1)};
    for (Index node = 0; node < strides[dimension - 1] * (n + 1); ++node) {
        Point point{};
        for (std::size_t axis = 0; axis < dimension; ++axis)
            point[axis] = static_cast<double>(node / strides[axis] % (n + 1)) / n;
        mesh.points.push_back(point);
        std::vector<Index> path(strides.begin(), strides.begin() + static_cast<int>(dimension));
        for (bool more = *std::max_element(point.begin(), point.end()) < 1; more;
             more = std::next_permutation(path.begin(), path.end())) {
            std::vector<Index> cell{node};
            for (const Index stride : path)
                cell.push_back(cell.back() + stride);
            mesh.cells.add(cell);
        }
    }
    orient_cells(mesh);
    mesh.facets = boundary_facets(mesh);
    std::fill(mesh.facets.tags.begin(), mesh.facets.tags.end(), 1);
    return mesh;
}

} // namespace trinest::bench
