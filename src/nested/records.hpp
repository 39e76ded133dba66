#pragma once

#include <algorithm>
#include <span>
#include <type_traits>
#include <utility>

namespace trinest::nested {

/// Like `realloc`, but throws when memory runs out. On Linux, large blocks are made of huge pages,
/// and move without being copied.
void* resize_block(void* block, std::size_t old_bytes, std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

/// A vector of plain records, for arrays of gigabytes. Faulting in small pages can take longer than
/// refining a mesh into them, and a `std::vector` would do it twice over, as it copies to grow.
/// New records are left uninitialised.
template <class T>
class Records {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Records() = default;
    explicit Records(std::span<const T> records) {
        resize(records.size());
        std::copy(records.begin(), records.end(), data_);
    }
    Records(const Records& other) : Records(other.view()) {}
    Records(Records&& other) noexcept { swap(other); }
    Records& operator=(Records other) noexcept {
        swap(other);
        return *this;
    }
    ~Records() { free_block(data_, capacity_ * sizeof(T)); }

    std::size_t size() const { return size_; }
    std::span<const T> view() const { return {data_, size_}; }
    T& operator[](std::size_t i) { return data_[i]; }
    const T& operator[](std::size_t i) const { return data_[i]; }

    void resize(std::size_t size) {
        if (size > capacity_)
            set_capacity(std::max(size, 2 * capacity_));
        size_ = size;
    }

    /// Drops the records from `size` on, and gives their memory back.
    void truncate(std::size_t size) {
        set_capacity(size);
        size_ = size;
    }

    void push_back(T record) {
        resize(size_ + 1);
        data_[size_ - 1] = record;
    }

private:
    void set_capacity(std::size_t capacity) {
        data_ = static_cast<T*>(resize_block(data_, capacity_ * sizeof(T), capacity * sizeof(T)));
        capacity_ = capacity;
    }

    void swap(Records& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

    T* data_ = nullptr;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

} // namespace trinest::nested
