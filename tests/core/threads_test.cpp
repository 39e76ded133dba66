#include "trinest/core/error.hpp"
#include "trinest/core/threads.hpp"

#include <catch2/catch.hpp>

#include <vector>

using namespace trinest;

TEST_CASE("parallel blocks visit every index once") {
    const ThreadLimit limit(GENERATE(1, 2, 100000));
    std::vector<int> visits(1000);
    parallel_blocks(visits.size(), 64, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i)
            ++visits[i];
    });
    CHECK(visits == std::vector<int>(1000, 1));
}

TEST_CASE("an exception in a parallel loop reaches the caller with its type") {
    const auto fail_once = [](std::size_t i) {
        if (i == 37)
            throw InputError("bad");
    };
    CHECK_THROWS_AS(parallel_for(100, fail_once), InputError);
}

TEST_CASE("a thread limit holds while it lives") {
    const int cores = thread_count();
    {
        const ThreadLimit limit(1);
        CHECK(thread_count() == 1);
    }
    CHECK(thread_count() == cores);
    CHECK_THROWS_AS(ThreadLimit(-1), InputError);
}
