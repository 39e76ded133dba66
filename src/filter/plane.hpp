#pragma once

#include "filter/vector_loop.hpp"

#include <cstddef>
#include <vector>

namespace trinest::filter {

/// One number for each pixel, inside a margin of zeros. With the margin a stencil is one flat loop,
/// in which the neighbours of i are i ± 1 and i ± stride. Cell i has pixel i as its first corner.
class Plane {
public:
    Plane() = default;
    Plane(int width, int height);
    Plane(const Plane& other);
    Plane(Plane&&) = default;
    Plane& operator=(const Plane&) = default;
    Plane& operator=(Plane&&) = default;
    ~Plane();

    int width() const { return width_; }
    int height() const { return height_; }
    std::ptrdiff_t stride() const { return width_ + margin; }

    float* data() { return values_.data(); }
    const float* data() const { return values_.data(); }
    float& operator[](std::ptrdiff_t i) { return values_[i]; }
    float operator[](std::ptrdiff_t i) const { return values_[i]; }
    std::ptrdiff_t index(int x, int y) const { return (y + margin) * stride() + x; }
    float& at(int x, int y) { return values_[index(x, y)]; }
    float at(int x, int y) const { return values_[index(x, y)]; }

    /// A plane of zeros of the same size.
    Plane blank() const { return {width_, height_}; }

    /// Calls `body(i)` on every pixel and every cell that touches one. It may read up to four
    /// pixels away, and must not read what another call writes.
    template <class Body>
    void for_each(Body body) const {
        vector_loop(index(-1, -1), index(0, height_), body);
    }

private:
    /// The end of one row is followed by the start of the next, so this must be wider than all the
    /// averages of one step together, or one border would feel the other.
    static constexpr int margin = 10;

    int width_ = 0;
    int height_ = 0;
    std::vector<float> values_;
};

using Planes = std::vector<Plane>;

} // namespace trinest::filter
