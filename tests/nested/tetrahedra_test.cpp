#include "nested/checks.hpp"
#include "nested/patterns.hpp"
#include "trinest/core/threads.hpp"
#include "trinest/mesh/quality.hpp"

using namespace trinest;

namespace {

/// Divides a mesh once, then keeps only the midpoints of these edges among its points 0 to 3.
Hierarchy with_midpoints(const Mesh& mesh, unsigned mask) {
    Hierarchy hierarchy(mesh);
    hierarchy.refine_uniformly();
    std::vector<bool> wanted(hierarchy.node_count());
    for (auto node = static_cast<Index>(mesh.points.size()); node < wanted.size(); ++node)
        if (const auto [a, b] = hierarchy.parent_edge(node); b < 4)
            wanted[node] = (mask >> nested::edge_between(a, b) & 1) != 0;
    hierarchy.derefine_keeping(wanted);
    return hierarchy;
}

const std::vector<Point> uneven_corners = {{0, 0, 0}, {1.3, 0, 0}, {0.4, 1, 0}, {0.5, 0.3, 0.8}};

/// A tetrahedron listed in some order, with one more on each edge for which that edge is longest.
/// Bisecting those marks any set of the first one's edges.
Mesh tetrahedron_with_handles(std::array<Index, 4> order) {
    Mesh mesh = test::mesh_of(uneven_corners, 4, {order.begin(), order.end()});
    const Point centre = centroid(mesh.points, order);
    for (const auto& ends : nested::edge_ends) {
        const std::array<Index, 2> edge = {ends[0], ends[1]};
        const Point middle = centroid(mesh.points, edge);
        const auto next = static_cast<Index>(mesh.points.size());
        Point outside{};
        for (std::size_t axis = 0; axis < 3; ++axis)
            outside[axis] = middle[axis] + 0.3 * (middle[axis] - centre[axis]);
        mesh.points.push_back(outside);
        mesh.points.push_back({outside[0] + 0.011, outside[1] + 0.023, outside[2] + 0.037});
        mesh.cells.add(std::array{edge[0], edge[1], next, next + 1}, 1);
    }
    orient_cells(mesh);
    return mesh;
}

/// The volumes of the cells with tag 0, in eighths of their sum and in ascending order.
std::vector<long> eighths(const Mesh& mesh) {
    const double whole = measure(mesh.points, std::array<Index, 4>{0, 1, 2, 3});
    std::vector<long> parts;
    for (std::size_t cell = 0; cell < mesh.cells.size() && mesh.cells.tags[cell] == 0; ++cell)
        parts.push_back(std::lround(8 * signed_measure(mesh.points, mesh.cells[cell]) / whole));
    std::ranges::sort(parts);
    return parts;
}

/// The table of González Yuste 2007, §3, from the number of edges and of corners that they touch.
std::vector<long> expected_eighths(unsigned mask) {
    std::set<int> touched;
    for (unsigned edge = 0; edge < 6; ++edge)
        if ((mask >> edge & 1) != 0)
            touched.insert(nested::edge_ends[edge].begin(), nested::edge_ends[edge].end());
    const std::map<std::pair<int, std::size_t>, std::vector<long>> types = {{{0, 0}, {8}},
                                                                            {{1, 2}, {4, 4}},
                                                                            {{2, 3}, {2, 2, 4}},
                                                                            {{2, 4}, {2, 2, 2, 2}},
                                                                            {{3, 3}, {2, 2, 2, 2}}};
    const auto type = types.find({std::popcount(mask), touched.size()});
    return type == types.end() ? std::vector<long>(8, 1) : type->second;
}

double least_quality(const Hierarchy& hierarchy) {
    return summarise_quality(hierarchy.mesh()).minimum;
}

} // namespace

TEST_CASE("all 64 edge masks divide as published, in every vertex order") {
    std::array<Index, 4> order = {0, 1, 2, 3};
    do {
        const Mesh initial = tetrahedron_with_handles(order);
        const test::Invariants invariants(initial);
        std::map<std::size_t, int> masks_by_children;
        for (unsigned mask = 0; mask < 64; ++mask) {
            CAPTURE(order, mask);
            std::vector<Mark> marks = {Mark::none};
            for (unsigned edge = 0; edge < 6; ++edge)
                marks.push_back((mask >> edge & 1) != 0 ? Mark::bisect : Mark::none);
            Hierarchy refined(initial);
            refined.refine(marks);
            const Mesh mesh = refined.mesh();
            invariants.require_kept_by(mesh);
            REQUIRE(eighths(mesh) == expected_eighths(mask));
            ++masks_by_children[eighths(mesh).size()];
            REQUIRE(eighths(with_midpoints(initial, mask).mesh()) == expected_eighths(mask));
        }
        CHECK(masks_by_children ==
              std::map<std::size_t, int>{{1, 1}, {2, 6}, {3, 12}, {4, 3 + 4}, {8, 38}});
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("of two halved edges on a face, the longer joins the opposite corner") {
    const Mesh mesh = with_midpoints(test::mesh_of(uneven_corners, 4, {0, 1, 2, 3}), 0b11).mesh();
    const auto on_longer =
        static_cast<Index>(std::ranges::find(mesh.points, Point{0.65, 0, 0}) - mesh.points.begin());
    CHECK(std::ranges::binary_search(mesh_edges(mesh), Edge{2, on_longer}));
}

TEST_CASE("the children of a regular tetrahedron have the derived qualities") {
    const Mesh regular = test::regular_tetrahedron();
    CHECK(least_quality(with_midpoints(regular, 0b000001)) == Approx(0.795740).margin(1e-6));
    CHECK(least_quality(with_midpoints(regular, 0b100001)) == Approx(0.680315).margin(1e-6));
    CHECK(least_quality(with_midpoints(regular, 0b000011)) == Approx(0.634960).margin(1e-6));
    CHECK(least_quality(with_midpoints(regular, 0b000111)) == Approx(0.732647).margin(1e-6));
    const double inner = 6.0 / 7;
    CHECK_THAT(cell_qualities(with_midpoints(regular, 0b111111).mesh()),
               Catch::Approx(std::vector<double>{1, 1, 1, 1, inner, inner, inner, inner}));
    Hierarchy hierarchy(regular);
    hierarchy.refine_uniformly(4);
    CHECK(least_quality(hierarchy) == Approx(inner));
}

TEST_CASE("uniform refinement gives the derived counts by either scheme") {
    const Scheme scheme = GENERATE(Scheme::regular, Scheme::bisection);
    Hierarchy single(test::mesh_of(uneven_corners, 4, {0, 1, 2, 3}), scheme);
    for (const std::size_t nodes : {10U, 35U, 165U, 969U}) {
        single.refine_uniformly();
        CHECK(single.node_count() == nodes);
    }

    const Mesh cube = test::jiggled(test::cube_mesh(2), 0.08, 5);
    const auto face_count = [](const Mesh& mesh) {
        return (4 * mesh.cells.size() + boundary_facets(mesh).size()) / 2;
    };
    Hierarchy hierarchy(cube, scheme);
    hierarchy.refine_uniformly();
    const Mesh fine = hierarchy.mesh();
    const std::size_t edges = mesh_edges(cube).size();
    CHECK(fine.points.size() == cube.points.size() + edges);
    CHECK(mesh_edges(fine).size() == 2 * edges + 3 * face_count(cube) + cube.cells.size());
    CHECK(face_count(fine) == 4 * face_count(cube) + 8 * cube.cells.size());
    CHECK(fine.cells.size() == 8 * cube.cells.size());
}

TEST_CASE("the inner diagonal is the shortest of the three") {
    std::array<Index, 4> order = {0, 1, 2, 3};
    do {
        Mesh mesh = test::mesh_of({{0, 0, 0}, {2, 2, 0}, {2, 0, 1}, {0, 2, 1}}, 4,
                                  {order.begin(), order.end()});
        orient_cells(mesh);
        mesh = with_midpoints(mesh, 0b111111).mesh();
        CHECK(std::ranges::any_of(mesh_edges(mesh), [&](const Edge& edge) {
            return centroid(mesh.points, edge) == Point{1, 1, 0.5} &&
                   measure(mesh.points, edge) == 1;
        }));
    } while (std::next_permutation(order.begin(), order.end()));
}

TEST_CASE("a marked transient is replaced, not subdivided") {
    Hierarchy hierarchy = with_midpoints(test::regular_tetrahedron(), 0b11);
    test::refine_leaf(hierarchy, 1, GENERATE(Mark::bisect, Mark::full));
    CHECK(eighths(hierarchy.mesh()) == std::vector<long>(8, 1));
}

TEST_CASE("marked tetrahedra fall into few shapes, however often they are bisected") {
    Hierarchy hierarchy(test::mesh_of(uneven_corners, 4, {0, 1, 2, 3}), Scheme::bisection);
    std::set<long> shapes;
    for (std::size_t generation = 1; generation <= 12; ++generation) {
        hierarchy.refine(std::vector(hierarchy.leaf_count(), Mark::bisect));
        REQUIRE(hierarchy.depth() <= static_cast<int>(generation));
        for (const double quality : cell_qualities(hierarchy.mesh()))
            shapes.insert(std::lround(quality * 1e7));
    }
    // The bound of Arnold, Mukherjee and Pouly.
    CHECK(shapes.size() <= 72);
}

TEST_CASE("quality settles, however deep refinement goes", "[slow]") {
    const Scheme scheme = GENERATE(Scheme::regular, Scheme::bisection);
    Hierarchy hierarchy(test::jiggled(test::cube_mesh(2), 0.08, 2), scheme);
    std::mt19937 random(1);
    const auto deepen_to = [&](int depth) {
        while (hierarchy.depth() < depth) {

            const Mesh mesh = hierarchy.mesh();
            const Adjacency cells_at = simplices_at_points(mesh.cells, mesh.points.size());
            Index finest = 0;
            for (Index node = 0; node < mesh.points.size(); ++node)
                if (hierarchy.level(node) + static_cast<int>(random() % 2) >
                    hierarchy.level(finest))
                    finest = node;
            hierarchy.refine(cells_at[finest], Mark::full);
        }
        return least_quality(hierarchy);
    };
    const double early = deepen_to(6);
    CHECK(deepen_to(25) >= 0.75 * early);
}

TEST_CASE("the mesh is the same on any number of threads") {
    const Scheme scheme = GENERATE(Scheme::regular, Scheme::bisection);
    const auto refined_on = [&](int threads) {
        const ThreadLimit limit(threads);
        Hierarchy hierarchy(test::jiggled(test::cube_mesh(3), 0.05, 1), scheme);
        hierarchy.refine_uniformly(2);
        std::vector<Mark> marks(hierarchy.leaf_count());
        for (std::size_t leaf = 0; leaf < marks.size(); leaf += 37)
            marks[leaf] = Mark::full;
        hierarchy.refine(marks);
        return hierarchy.mesh();
    };
    CHECK(test::same_mesh(refined_on(1), refined_on(0)));
}
