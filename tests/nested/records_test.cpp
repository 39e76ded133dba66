#include "nested/records.hpp"

#include <catch2/catch.hpp>

using namespace trinest;

TEST_CASE("records keep their values as they move between the heap and huge pages") {
    nested::Records<std::size_t> records;
    const auto counts_up = [](std::span<const std::size_t> values) {
        std::size_t expected = 0;
        return std::ranges::all_of(values, [&](std::size_t value) { return value == expected++; });
    };
    for (const std::size_t size : {10U, 900'000U, 300'000U, 700'000U, 1000U, 200'000U, 0U, 5U}) {
        if (size < records.size())
            records.truncate(size);
        while (records.size() < size)
            records.push_back(records.size());
        const nested::Records<std::size_t> copy = records;
        CHECK(copy.size() == size);
        CHECK(counts_up(copy.view()));
    }
}
