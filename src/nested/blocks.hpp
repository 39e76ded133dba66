#pragma once

#include <array>
#include <cstring>
#include <memory>
#include <vector>

namespace trinest::nested {

/// An array of plain records that grows without moving them. Unlike a vector, it never holds two
/// copies of itself, and a small addition never pays for the whole. New records are uninitialised.
template <class T>
class Blocks {
public:
    Blocks() = default;
    Blocks(const Blocks& other) {
        resize(other.size_);
        for (std::size_t i = 0; i < blocks_.size(); ++i)
            std::memcpy(blocks_[i].get(), other.blocks_[i].get(), sizeof(Block));
    }
    Blocks(Blocks&&) noexcept = default;
    Blocks& operator=(const Blocks&) = delete;
    Blocks& operator=(Blocks&&) noexcept = default;
    ~Blocks() = default;

    std::size_t size() const { return size_; }
    T& operator[](std::size_t i) { return (*blocks_[i / block_size])[i % block_size]; }
    const T& operator[](std::size_t i) const { return (*blocks_[i / block_size])[i % block_size]; }

    void resize(std::size_t size) {
        const std::size_t needed = (size + block_size - 1) / block_size;
        while (blocks_.size() < needed)
            blocks_.push_back(std::make_unique_for_overwrite<Block>());
        blocks_.resize(needed);
        size_ = size;
    }

    void push_back(const T& record) {
        if (size_ % block_size == 0)
            blocks_.push_back(std::make_unique_for_overwrite<Block>());
        (*this)[size_++] = record;
    }

private:
    static constexpr std::size_t block_size = 1024;
    using Block = std::array<T, block_size>;

    std::vector<std::unique_ptr<Block>> blocks_;
    std::size_t size_ = 0;
};

} // namespace trinest::nested
