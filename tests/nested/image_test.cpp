#include "nested/checks.hpp"
#include "support/support.hpp"
#include "trinest/grid/extract.hpp"
#include "trinest/io/image_file.hpp"

using namespace trinest;

namespace {

/// The general hierarchy with a node on every pixel of a square image of side 2ⁿ + 1.
Hierarchy hierarchy_of(const Image& image) {
    const int side = image.width() - 1;
    Mesh initial = test::square_mesh(2);
    for (Point& point : initial.points)
        point = {point[0] * side, point[1] * side, 0};
    Hierarchy hierarchy(initial);
    hierarchy.refine_uniformly(std::countr_zero(static_cast<unsigned>(side)) - 1);
    Field field{"value", static_cast<std::size_t>(image.channels())};
    for (const Point& point : hierarchy.points())
        for (int c = 0; c < image.channels(); ++c)
            field.values.push_back(
                image.at(static_cast<int>(point[0]), static_cast<int>(point[1]), c));
    hierarchy.set_point_field(field);
    return hierarchy;
}

/// Checks that both engines keep the same nodes, and returns how many.
std::size_t common_node_count(const Image& image, const Tolerance& tolerance) {
    Hierarchy hierarchy = hierarchy_of(image);
    hierarchy.derefine(hierarchy.point_field("value"), {.tolerance = tolerance});
    const Mesh implicit = extract_mesh(image, derefine_image(image, tolerance));
    CHECK(hierarchy.node_count() == implicit.points.size());
    CHECK(hierarchy.leaf_count() == implicit.cells.size());
    const bool same_nodes = test::point_set(hierarchy.points()) == test::point_set(implicit.points);
    CHECK(same_nodes);
    return hierarchy.node_count();
}

/// With a copy of the last row and column, as in Plaza 1993, §3.1.2.
Image padded(const Image& image) {
    Image larger({.width = image.width() + 1, .height = image.height() + 1, .type = image.type()});
    for (int y = 0; y < larger.height(); ++y)
        for (int x = 0; x < larger.width(); ++x)
            larger.set(x, y, 0,
                       image.at(std::min(x, image.width() - 1), std::min(y, image.height() - 1)));
    return larger;
}

/// Waves, a sharp disc and noise, different in each channel.
Image varied_image(int side, int channels) {
    Image image({.width = side, .height = side, .channels = channels});
    std::mt19937 random(1);
    for (int y = 0; y < side; ++y)
        for (int x = 0; x < side; ++x)
            for (int c = 0; c < channels; ++c)
                image.set(x, y, c,
                          90 + 50 * std::sin(0.002 * x * (y + 9 * c)) +
                              (std::hypot(x - 20, y - 40 + c) < 12 ? 70 : 0) +
                              6 * test::random_fraction(random));
    return image;
}

} // namespace

TEST_CASE("an image keeps the same nodes in the general hierarchy as in the implicit grid") {
    const Image image = varied_image(65, GENERATE(1, 3));
    const Rule rule = GENERATE(Rule::bounded, Rule::thesis);
    for (const double epsilon : {0.0, 3.0, 5.0, 12.5, 60.0, 300.0}) {
        CAPTURE(image.channels(), rule, epsilon);
        common_node_count(image, {epsilon, rule});
    }
}

TEST_CASE("both engines keep the node counts that an independent script found", "[slow]") {
    const auto lena = test::outside_data("thesis/lena256.png");
    const auto fuji = test::outside_data("terrain/fuji_u16_decimetres.png");
    if (!lena || !fuji)
        return;
    CHECK(common_node_count(padded(read_image(*lena)), {10, Rule::thesis}) == 18'953);
    CHECK(common_node_count(padded(read_image(*lena)), {10, Rule::bounded}) == 19'228);
    CHECK(common_node_count(padded(read_image(*fuji)), {300, Rule::thesis}) == 9'698);
    CHECK(common_node_count(padded(read_image(*fuji)), {300, Rule::bounded}) == 10'484);
}
