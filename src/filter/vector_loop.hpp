#pragma once

#include <cstddef>

// Loops that the compiler vectorises for the processor at hand. Every lane does the same operations
// in the same order, so the results do not depend on the width.
namespace trinest::filter {

template <class Body>
[[gnu::flatten]] inline void plain_loop(std::ptrdiff_t begin, std::ptrdiff_t end, Body body) {
#if !defined(__clang__)
#pragma GCC ivdep
#endif
    for (std::ptrdiff_t i = begin; i < end; ++i)
        body(i);
}

#if defined(__x86_64__)
template <class Body>
[[gnu::target("avx2"), gnu::flatten]] void avx2_loop(std::ptrdiff_t begin, std::ptrdiff_t end,
                                                     Body body) {
    plain_loop(begin, end, body);
}
#endif

/// Calls `body(i)` over a range. No call may read what another writes.
template <class Body>
void vector_loop(std::ptrdiff_t begin, std::ptrdiff_t end, Body body) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) {
        avx2_loop(begin, end, body);
        return;
    }
#endif
    plain_loop(begin, end, body);
}

} // namespace trinest::filter
