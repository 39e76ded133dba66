#include "filter/plane.hpp"

#include "fem/large_vectors.hpp"

#include <algorithm>

namespace trinest::filter {
namespace {

// Every tile makes dozens of planes, and fresh pages from the system cost more than the diffusion
// does. So each thread keeps a few megabytes of the ones that it has finished with.
constexpr std::size_t largest_spare = 1 << 17;
constexpr std::size_t most_spares = 48;

std::vector<std::vector<float>>& spare_storage() {
    thread_local std::vector<std::vector<float>> spares(most_spares);
    return spares;
}

std::vector<float> storage_for(std::size_t size) {
    std::vector<float> storage;
    for (std::vector<float>& spare : spare_storage())
        if (spare.capacity() >= size) {
            storage.swap(spare);
            break;
        }
    return storage;
}

} // namespace

Plane::Plane(int width, int height) : width_(width), height_(height) {
    const std::size_t size = stride() * (height + 2 * margin);
    values_ = storage_for(size);
    fem::reserve_large(values_, size);
    values_.assign(size, 0);
}

Plane::Plane(const Plane& other)
    : width_(other.width_), height_(other.height_), values_(storage_for(other.values_.size())) {
    values_ = other.values_;
}

Plane::~Plane() {
    if (values_.empty() || values_.capacity() > largest_spare)
        return;
    std::vector<float>& smallest = *std::ranges::min_element(
        spare_storage(), {}, [](const auto& spare) { return spare.capacity(); });
    if (smallest.capacity() < values_.capacity())
        smallest.swap(values_);
}

} // namespace trinest::filter
