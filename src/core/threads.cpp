#include "trinest/core/threads.hpp"

#include "trinest/core/error.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace trinest {

struct ThreadLimit::Control : tbb::global_control {
    using tbb::global_control::global_control;
};

ThreadLimit::ThreadLimit(int threads) {
    if (threads < 0)
        throw InputError("the number of threads cannot be negative");
    if (threads == 0)
        return;
    // TBB reserves memory for every thread that is allowed, used or not.
    const int usable = std::min(threads, tbb::this_task_arena::max_concurrency());
    control_ = std::make_unique<Control>(tbb::global_control::max_allowed_parallelism,
                                         static_cast<std::size_t>(usable));
}

ThreadLimit::~ThreadLimit() = default;

int thread_count() {
    const auto allowed =
        tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
    return std::min(static_cast<int>(allowed), tbb::this_task_arena::max_concurrency());
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
    if (count <= 1 || thread_count() == 1) {
        for (std::size_t i = 0; i < count; ++i)
            body(i);
        return;
    }
    // Isolation keeps a waiting thread from starting an outer task on top of this one's state.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, body); });
}

void parallel_blocks(std::size_t count, std::size_t block_size,
                     const std::function<void(std::size_t, std::size_t)>& body) {
    parallel_for((count + block_size - 1) / block_size, [&](std::size_t block) {
        body(block * block_size, std::min(count, (block + 1) * block_size));
    });
}

} // namespace trinest
