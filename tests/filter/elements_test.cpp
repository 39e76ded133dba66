#include "fem/assembly.hpp"
#include "filter/elements.hpp"
#include "filter/pixel_hierarchy.hpp"
#include "pictures.hpp"
#include "trinest/grid/extract.hpp"

#include <catch2/catch.hpp>

namespace trinest::test {
namespace {

constexpr int mesh_side = 9;

filter::Plane random_plane(double low, double high, unsigned seed) {
    std::mt19937 random(seed);
    filter::Plane plane(mesh_side, mesh_side);
    for (int y = 0; y < mesh_side; ++y)
        for (int x = 0; x < mesh_side; ++x)
            plane.at(x, y) = static_cast<float>(std::uniform_real_distribution(low, high)(random));
    return plane;
}

/// Point y·side + x is pixel (x, y).
Mesh full_mesh() {
    const Image image = with_noise(Image(floats(mesh_side, mesh_side)), 1);
    return extract_mesh(image, derefine_image(image, {}));
}

void check_against_assembled(const Mesh& mesh, const filter::Tensors& d) {
    fem::SparseMatrix matrix = fem::zero_matrix(mesh.cells, mesh.points.size(), 1);
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
        int x = mesh_side;
        int y = mesh_side;
        for (const Index point : mesh.cells[cell]) {
            x = std::min(x, static_cast<int>(point) % mesh_side);
            y = std::min(y, static_cast<int>(point) / mesh_side);
        }
        const fem::Tensor tensor{
            {{d.xx.at(x, y), d.xy.at(x, y), 0}, {d.xy.at(x, y), d.yy.at(x, y), 0}, {}}};
        fem::add_diffusion(fem::Element(mesh.points, mesh.cells[cell]), tensor, matrix);
    }
    const filter::Plane u = random_plane(-1, 1, 1);
    fem::Vector values;
    for (int k = 0; k < mesh_side * mesh_side; ++k)
        values.push_back(u.at(k % mesh_side, k / mesh_side));

    const filter::Plane open = random_plane(1, 1, 0);
    filter::Stiffness stiffness(open);
    stiffness.assemble(d);
    filter::Plane rate = open.blank();
    stiffness.inflow(u, rate);
    for (int k = 0; k < mesh_side * mesh_side; ++k)
        CHECK(rate.at(k % mesh_side, k / mesh_side) ==
              Approx(-matrix.row_times(k, values)).margin(1e-5));
}

/// Zero on the half cells round the border, which the mesh does not have.
filter::Tensors random_tensors(double largest_xy) {
    filter::Tensors d(filter::Plane(mesh_side, mesh_side));
    d.xx = random_plane(0.5, 1, 2);
    d.yy = random_plane(0.5, 1, 3);
    d.xy = random_plane(-largest_xy, largest_xy, 4);
    for (int k = 0; k < mesh_side; ++k)
        for (filter::Plane* part : {&d.xx, &d.xy, &d.yy})
            part->at(k, mesh_side - 1) = part->at(mesh_side - 1, k) = 0;
    return d;
}

} // namespace

TEST_CASE("the matrix-free operator equals the one assembled on the nested mesh") {
    const Mesh mesh = full_mesh();
    REQUIRE(mesh.points.size() == mesh_side * mesh_side);
    check_against_assembled(mesh, random_tensors(0));
}

TEST_CASE("with a full tensor it equals the one assembled with the diagonals turned to follow it") {
    const filter::Tensors d = random_tensors(0.5);
    Mesh mesh{.points = full_mesh().points};
    for (int y = 0; y + 1 < mesh_side; ++y)
        for (int x = 0; x + 1 < mesh_side; ++x) {
            const Index first = y * mesh_side + x;
            std::array<Index, 4> ring{first, first + 1, first + mesh_side + 1, first + mesh_side};
            if (d.xy.at(x, y) < 0)
                std::rotate(ring.begin(), ring.begin() + 1, ring.end());
            mesh.cells.add(std::array{ring[0], ring[1], ring[2]});
            mesh.cells.add(std::array{ring[0], ring[2], ring[3]});
        }
    check_against_assembled(mesh, d);
}

TEST_CASE("pixels are numbered after their parents") {
    std::vector<filter::Pixel> pixels(25);
    for (int k = 0; k < 25; ++k)
        pixels[k] = {k % 5, k / 5};
    const filter::PixelHierarchy hierarchy(pixels);
    const auto node = [&](int x, int y) { return hierarchy.pixel_to_node[5 * y + x]; };
    CHECK(hierarchy.parents[node(1, 1)] == Edge{node(0, 0), node(2, 2)});
    CHECK(hierarchy.parents[node(3, 1)] == Edge{node(2, 2), node(4, 0)});
    CHECK(hierarchy.parents[node(2, 1)] == Edge{node(2, 0), node(2, 2)});
    for (Index k = 0; k < 25; ++k)
        CHECK(std::max(hierarchy.parents[k][0], hierarchy.parents[k][1]) <= k);
}

} // namespace trinest::test
