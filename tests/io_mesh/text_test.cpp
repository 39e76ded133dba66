#include "io/text.hpp"

#include "trinest/core/threads.hpp"
#include "trinest/io/expression.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

TEST_CASE("text is the same in any encoding and with any line ending") {
    using std::string_literals::operator""s;
    CHECK(io::decode_text("\xEF\xBB\xBFx\r\ny\rz\n") == "x\ny\nz\n");
    CHECK(io::decode_text("\xFF\xFEx\0\xF1\0\r\0\n\0\x3D\xD8\x00\xDE"s) == "xñ\n😀");
    CHECK(io::decode_text("\xFE\xFF\0x\x20\xAC"s) == "x€");
    CHECK(io::decode_text("m\0e\0s\0h\0 \0o\0n\0e\0"s) == "mesh one");
}

TEST_CASE("escaped text stays text") {
    CHECK(io::escape_xml("<a href=\"x\">&'ñ€") == "&lt;a href=&quot;x&quot;&gt;&amp;&#39;ñ€");
    CHECK(io::escape_xml("\x01x\xF1x\xC0\x80") == "\uFFFDx\uFFFDx\uFFFD\uFFFD");
}

TEST_CASE("expressions have their usual meaning") {
    const auto value = [](const char* formula) { return parse_expression(formula)({1, 2, 3}, 4); };
    CHECK(value("x + 10*y + 100*z + 1000*t") == 4321);
    CHECK(value("-y^2 + 2^3^2") == 508);
    CHECK(value("x <= 1 && y != 1 ? log(exp(z)) : 0") == Approx(3));
    CHECK(value("atan2(x, -x) / pi + hypot(z, t) + floor(-0.5) + max(x, y)") == Approx(6.75));
    CHECK(value("cos(pi)") == -1);
}

TEST_CASE("a malformed expression is refused, and quoted") {
    const std::string formula = GENERATE("", "x +", "sin(x", "w + 1", "x = 1", "0,5", "x**2", "2x");
    CHECK_THROWS_WITH(parse_expression(formula), Catch::Contains("'" + formula + "'"));
}

TEST_CASE("an expression can be evaluated by several threads at once") {
    const ScalarFunction square = parse_expression("x * x");
    std::vector<char> right(50'000);
    parallel_for(right.size(), [&](std::size_t i) {
        const auto x = static_cast<double>(i);
        right[i] = square({x, 0, 0}, 0) == x * x ? 1 : 0;
    });
    CHECK(std::ranges::count(right, 0) == 0);
}
