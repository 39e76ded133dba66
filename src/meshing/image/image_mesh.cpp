#include "trinest/meshing/image_mesh.hpp"

#include "meshing/image/coverage.hpp"
#include "meshing/image/insertion.hpp"
#include "meshing/image/surface.hpp"
#include "meshing/image/thinning.hpp"
#include "trinest/core/error.hpp"
#include "trinest/core/limits.hpp"
#include "trinest/core/tolerance.hpp"

#include <fmt/core.h>

#include <numeric>

namespace trinest {
namespace meshing {
namespace {

/// Finite, because an infinite error marks the triangles that no bound admits.
constexpr double loosest_bound = 1e200;

bool is_one_line(const Image& image) {
    return image.width() == 1 || image.height() == 1;
}

Image with_line_doubled(const Image& image) {
    ImageInfo info = image.info();
    info.width = std::max(info.width, 2);
    info.height = std::max(info.height, 2);
    Image doubled(info);
    for (int y = 0; y < info.height; ++y)
        for (int x = 0; x < info.width; ++x)
            for (int channel = 0; channel < info.channels; ++channel)
                doubled.set(x, y, channel,
                            image.at(x % image.width(), y % image.height(), channel));
    return doubled;
}

void sort_in_raster_order(Mesh& mesh) {
    std::vector<Index> order(mesh.points.size());
    std::iota(order.begin(), order.end(), 0);
    const std::vector<Point> points = mesh.points;
    std::sort(order.begin(), order.end(), [&](Index a, Index b) {
        return std::pair(points[a][1], points[a][0]) < std::pair(points[b][1], points[b][0]);
    });
    std::vector<Index> number(order.size());
    for (Index i = 0; i < order.size(); ++i) {
        number[order[i]] = i;
        mesh.points[i] = points[order[i]];
    }
    for (Index& point : mesh.cells.points)
        point = number[point];
}

Mesh raster_mesh(const Triangulation& triangulation) {
    Mesh mesh = triangulation.to_mesh();
    mesh.facets = {.corners = 2};
    sort_in_raster_order(mesh);
    return mesh;
}

/// Numbers the vertices and triangles from top to bottom. Insertion leaves them scattered in
/// memory, which makes sweeps over a large mesh slow.
Triangulation renumbered(const Triangulation& triangulation) {
    Mesh mesh = raster_mesh(triangulation);
    std::vector<Corners> cells(mesh.cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i)
        std::copy_n(mesh.cells[i].begin(), 3, cells[i].begin());
    std::sort(cells.begin(), cells.end());
    mesh.cells = {};
    for (const Corners& cell : cells)
        mesh.cells.add(cell);
    return Triangulation(mesh);
}

ImageMesh with_samples(const Coverage& coverage, const Image& image) {
    ImageMesh result{.mesh = raster_mesh(coverage.mesh),
                     .max_error = largest_misfit(coverage.mesh, image),
                     .isolated_pixels = coverage.isolated_pixels};
    Field value{.name = "value", .components = static_cast<std::size_t>(image.channels())};
    for (const Point& p : result.mesh.points) {
        for (int channel = 0; channel < image.channels(); ++channel) {
            const double sample = image.at(static_cast<int>(p[0]), static_cast<int>(p[1]), channel);
            value.values.push_back(image.info().is_valid(sample) ? sample : NAN);
        }
    }
    result.mesh.point_fields.push_back(std::move(value));
    return result;
}

/// Loosens the bound step by step from `epsilon` until no more than `points` vertices are left.
/// Returns false if even the loosest leaves more.
bool thin_to_size(Thinning& thinning, double epsilon, std::size_t points,
                  const Progress& progress) {
    const auto excess = [&] {
        return static_cast<double>(thinning.vertex_count()) / static_cast<double>(points);
    };
    thinning.thin(epsilon, points);
    for (int round = 0; thinning.vertex_count() > points; ++round) {
        constexpr int most_rounds = 40;
        if (round == most_rounds)
            return false;
        if (progress)
            progress("thinning", 1 / excess());
        thinning.relax();
        // The count falls about as fast as the bound grows, so these steps seldom overshoot.
        if (round > 0)
            epsilon *= std::max(1.02, std::pow(excess(), 0.7));
        thinning.thin(epsilon, points);
    }
    thinning.relax();
    return true;
}

} // namespace
} // namespace meshing

ImageMesh triangulate_image(const Image& image, double epsilon, const Progress& progress) {
    using namespace meshing;
    check_epsilon(epsilon);
    if (is_one_line(image))
        return triangulate_image(with_line_doubled(image), epsilon, progress);
    epsilon = std::min(epsilon, loosest_bound);

    Coverage coverage = cover_valid_pixels(image);
    if (insert_worst_pixels(coverage.mesh, image, epsilon, limits::mesh_points, progress) > epsilon)
        throw InputError(fmt::format("the mesh would have over {} points", limits::mesh_points));
    coverage.mesh = renumbered(coverage.mesh);
    Thinning thinning(coverage.mesh, image);
    const auto report = [&](double fraction) {
        if (progress)
            progress("thinning", fraction);
    };
    report(0);
    thinning.remove_vertices(epsilon);
    report(0.3);
    thinning.relax();
    report(0.5);
    thinning.thin(epsilon);
    return with_samples(coverage, image);
}

ImageMesh triangulate_image_to_size(const Image& image, std::size_t points,
                                    const Progress& progress) {
    using namespace meshing;
    if (is_one_line(image))
        return triangulate_image_to_size(with_line_doubled(image), points, progress);
    Coverage coverage = cover_valid_pixels(image);
    const std::size_t corners = coverage.mesh.vertex_slots();
    if (corners > points)
        throw InputError(
            fmt::format("the outline of the valid pixels alone needs {} nodes", corners));
    const std::size_t room = std::min<std::size_t>(points, limits::mesh_points / 2) - corners;

    // Insertion alone gives a mesh of the right size to fall back on. Thinning takes out about half
    // of what insertion puts in, so a better one starts from twice as many points.
    insert_worst_pixels(coverage.mesh, image, 0, room, progress);
    const Triangulation plain = coverage.mesh;
    const double plain_error = largest_misfit(plain, image);
    const double epsilon = insert_worst_pixels(coverage.mesh, image, 0, room, progress);
    insert_worst_pixels(coverage.mesh, image, epsilon, room, progress);
    coverage.mesh = renumbered(coverage.mesh);
    Thinning thinning(coverage.mesh, image);
    if (epsilon == 0)
        thinning.thin(0);
    const double first_bound = std::min(epsilon > 0 ? epsilon : plain_error / 4, loosest_bound);
    if (!thin_to_size(thinning, first_bound, points, progress) ||
        largest_misfit(coverage.mesh, image) > plain_error)
        coverage.mesh = plain;
    return with_samples(coverage, image);
}

} // namespace trinest
