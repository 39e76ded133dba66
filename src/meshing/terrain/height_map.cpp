#include "meshing/terrain/height_map.hpp"

#include "mesh/vectors.hpp"
#include "trinest/core/error.hpp"

#include <algorithm>

namespace trinest::meshing {

HeightMap::HeightMap(const Terrain& terrain)
    : columns_(terrain.heights.width()), rows_(terrain.heights.height()), lowest_(HUGE_VAL),
      highest_(-HUGE_VAL) {
    if (columns_ < 2 || rows_ < 2)
        throw InputError("a terrain needs at least 2 x 2 pixels");
    if (!std::isnormal(terrain.step[0] * terrain.step[1]) || !std::isnormal(terrain.height_scale))
        throw InputError("the terrain's pixel size and height scale must be finite and not zero");
    for (int row = 0; row < rows_; ++row)
        for (int column = 0; column < columns_; ++column) {
            const double sample = terrain.heights.at(column, row);
            valid_.push_back(terrain.heights.info().is_valid(sample));
            heights_.push_back(valid_.back() ? sample * terrain.height_scale : std::nan(""));
            lowest_ = std::min(lowest_, heights_.back());
            highest_ = std::max(highest_, heights_.back());
        }
    filled_pixels_ = static_cast<std::size_t>(std::count(valid_.begin(), valid_.end(), false));
    if (filled_pixels_ == valid_.size())
        throw InputError("the terrain has no valid pixel");
    if (filled_pixels_ > 0)
        fill_gaps();
}

std::size_t HeightMap::index(int column, int row) const {
    return static_cast<std::size_t>(row) * static_cast<std::size_t>(columns_) +
           static_cast<std::size_t>(column);
}

/// Works inward from the edges of the gaps. Each pixel takes the mean of its known neighbours.
void HeightMap::fill_gaps() {
    const auto for_each_neighbour = [this](std::size_t pixel, auto&& visit) {
        const auto column = static_cast<int>(pixel % static_cast<std::size_t>(columns_));
        const auto row = static_cast<int>(pixel / static_cast<std::size_t>(columns_));
        for (int y = std::max(row - 1, 0); y <= std::min(row + 1, rows_ - 1); ++y)
            for (int x = std::max(column - 1, 0); x <= std::min(column + 1, columns_ - 1); ++x)
                visit(index(x, y));
    };
    std::vector<bool> reached = valid_;
    std::vector<std::size_t> queue;
    const auto enqueue = [&](std::size_t pixel) {
        if (!reached[pixel])
            queue.push_back(pixel);
        reached[pixel] = true;
    };
    for (std::size_t pixel = 0; pixel < valid_.size(); ++pixel)
        if (valid_[pixel])
            for_each_neighbour(pixel, enqueue);
    for (std::size_t next = 0; next < filled_pixels_; ++next) {
        double sum = 0;
        int count = 0;
        for_each_neighbour(queue[next], [&](std::size_t neighbour) {
            if (!std::isnan(heights_[neighbour])) {
                sum += heights_[neighbour];
                ++count;
            }
        });
        heights_[queue[next]] = sum / count;
        for_each_neighbour(queue[next], enqueue);
    }
}

double HeightMap::at(double column, double row) const {
    const int x = std::clamp(static_cast<int>(column), 0, columns_ - 2);
    const int y = std::clamp(static_cast<int>(row), 0, rows_ - 2);
    const auto along_row = [&](int j) {
        return std::lerp(heights_[index(x, j)], heights_[index(x + 1, j)], column - x);
    };
    return std::lerp(along_row(y), along_row(y + 1), row - y);
}

double HeightMap::largest_error(std::array<Point, 3> triangle) const {
    // Pixels on an edge must count, whichever way their coordinates round.
    constexpr double margin = 1e-7;
    for (Point& corner : triangle)
        corner[2] = at(corner[0], corner[1]);
    const Point normal = mesh::triangle_normal(triangle[0], triangle[1], triangle[2]);
    const auto pixels_along = [&](std::size_t axis) {
        const auto range = std::minmax({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
        return std::pair{static_cast<int>(std::ceil(range.first - margin)),
                         static_cast<int>(range.second + margin)};
    };
    const auto is_under = [&](const Point& pixel) {
        for (std::size_t k = 0; k < 3; ++k)
            if (mesh::triangle_normal(triangle[k], triangle[(k + 1) % 3], pixel)[2] / normal[2] <
                -margin)
                return false;
        return true;
    };
    const auto [left, right] = pixels_along(0);
    const auto [first_row, last_row] = pixels_along(1);
    double largest = 0;
    for (int y = first_row; y <= last_row; ++y)
        for (int x = left; x <= right; ++x) {
            const Point pixel{static_cast<double>(x), static_cast<double>(y),
                              heights_[index(x, y)]};
            if (valid_[index(x, y)] && is_under(pixel))
                largest = std::max(
                    largest,
                    std::abs(mesh::dot(normal, mesh::difference(pixel, triangle[0])) / normal[2]));
        }
    return largest;
}

} // namespace trinest::meshing
