#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace trinest::codec {

/// A rectangle of values that keeps its memory when it is reshaped.
template <class T>
class Plane {
public:
    /// Every row is followed by this many spare values, so that vectors may run past its end.
    static constexpr int spare = 32;

    Plane() = default;
    Plane(int width, int height) { reshape(width, height); }

    /// Leaves the values unspecified, though all are zero in a new plane.
    void reshape(int width, int height) {
        width_ = width;
        height_ = height;
        const auto size = static_cast<std::size_t>(pitch() * height);
        if (values_.size() < size)
            values_.resize(size);
    }

    int width() const { return width_; }
    int height() const { return height_; }
    bool empty() const { return width_ == 0; }

    T* row(int y) { return values_.data() + y * pitch(); }
    const T* row(int y) const { return values_.data() + y * pitch(); }
    T& operator()(int x, int y) { return row(y)[x]; }
    const T& operator()(int x, int y) const { return row(y)[x]; }

    /// The value at the nearest place inside.
    const T& clamped(int x, int y) const {
        return row(std::clamp(y, 0, height_ - 1))[std::clamp(x, 0, width_ - 1)];
    }

    /// Calls `visit(x, y, value)` in raster order.
    template <class Visit>
    void for_each(Visit visit) {
        for (int y = 0; y < height_; ++y)
            for (int x = 0, width = width_; x < width; ++x)
                visit(x, y, row(y)[x]);
    }
    template <class Visit>
    void for_each(Visit visit) const {
        const_cast<Plane*>(this)->for_each(
            [&](int x, int y, const T& value) { visit(x, y, value); });
    }

private:
    std::ptrdiff_t pitch() const { return std::ptrdiff_t{width_} + spare; }

    int width_ = 0;
    int height_ = 0;
    std::vector<T> values_;
};

} // namespace trinest::codec
