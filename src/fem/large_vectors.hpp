#pragma once

#include "fem/sparse.hpp"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace trinest::fem {

enum class PageAdvice { huge, unused };

/// Tells the system about the whole huge pages between a vector's size and its capacity.
template <class T>
void advise_spare_pages([[maybe_unused]] std::vector<T>& values,
                        [[maybe_unused]] PageAdvice advice) {
#ifdef __linux__
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    void* start = values.data() + values.size();
    std::size_t bytes = (values.capacity() - values.size()) * sizeof(T);
    if (std::align(huge_page, huge_page, start, bytes) != nullptr)
        madvise(start, bytes / huge_page * huge_page,
                advice == PageAdvice::huge ? MADV_HUGEPAGE : MADV_DONTNEED);
#endif
}

/// Reserves memory, and asks for it in huge pages. Faulting in small ones takes longer than a
/// multigrid solve. What is reserved but never written costs nothing.
template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
    if (count <= values.capacity())
        return;
    values.reserve(count);
    advise_spare_pages(values, PageAdvice::huge);
}

template <class T>
void resize_large(std::vector<T>& values, std::size_t count) {
    reserve_large(values, count);
    values.resize(count);
}

inline void reserve_large(SparseMatrix& a, std::size_t rows, std::size_t entries) {
    reserve_large(a.starts, rows + 1);
    reserve_large(a.columns, entries);
    reserve_large(a.values, entries);
}

} // namespace trinest::fem
