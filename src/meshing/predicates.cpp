#include "meshing/predicates.hpp"

#include <array>
#include <cstddef>
#include <span>

namespace trinest::meshing {
namespace {

/// An exact sum of up to `Capacity` doubles. Its terms are not zero, do not overlap and grow in
/// magnitude, so the last one has the sign of the whole.
template <std::size_t Capacity>
class Expansion {
public:
    std::span<const double> terms() const { return {terms_.data(), size_}; }

    int sign() const {
        if (size_ == 0)
            return 0;
        return terms_[size_ - 1] > 0 ? 1 : -1;
    }

    void add(double value) {
        if (value == 0)
            return;
        std::size_t kept = 0;
        for (const double term : terms()) {
            const double sum = value + term;
            const double share = sum - value;
            const double lost = (value - (sum - share)) + (term - share);
            if (lost != 0)
                terms_[kept++] = lost;
            value = sum;
        }
        if (value != 0)
            terms_[kept++] = value;
        size_ = kept;
    }

    /// Takes up to 2·|a|·|b| terms.
    void add_product(std::span<const double> a, std::span<const double> b, double sign = 1) {
        for (const double x : a) {
            for (const double y : b) {
                const double product = x * y;
                add(sign * std::fma(x, y, -product));
                add(sign * product);
            }
        }
    }

private:
    std::array<double, Capacity> terms_;
    std::size_t size_ = 0;
};

struct ExactOffset {
    Expansion<2> x;
    Expansion<2> y;

    ExactOffset(Vec2 from, Vec2 to) {
        x.add(to.x);
        x.add(-from.x);
        y.add(to.y);
        y.add(-from.y);
    }
};

Expansion<16> exact_cross(const ExactOffset& a, const ExactOffset& b) {
    Expansion<16> result;
    result.add_product(a.x.terms(), b.y.terms());
    result.add_product(a.y.terms(), b.x.terms(), -1);
    return result;
}

Expansion<16> exact_squared_norm(const ExactOffset& a) {
    Expansion<16> result;
    result.add_product(a.x.terms(), a.x.terms());
    result.add_product(a.y.terms(), a.y.terms());
    return result;
}

int exact_in_circle(const ExactOffset& a, const ExactOffset& b, const ExactOffset& c) {
    Expansion<3 * 2 * 16 * 16> determinant;
    determinant.add_product(exact_squared_norm(a).terms(), exact_cross(b, c).terms());
    determinant.add_product(exact_squared_norm(b).terms(), exact_cross(c, a).terms());
    determinant.add_product(exact_squared_norm(c).terms(), exact_cross(a, b).terms());
    return determinant.sign();
}

double cross_magnitude(Vec2 a, Vec2 b) {
    return std::abs(a.x * b.y) + std::abs(a.y * b.x);
}

} // namespace

int exact_orientation(Vec2 a, Vec2 b, Vec2 c) {
    return exact_cross({a, b}, {a, c}).sign();
}

int in_circle(Vec2 a, Vec2 b, Vec2 c, Vec2 p) {
    const Vec2 u = a - p;
    const Vec2 v = b - p;
    const Vec2 w = c - p;
    const double determinant = squared_norm(u) * cross(v, w) + squared_norm(v) * cross(w, u) +
                               squared_norm(w) * cross(u, v);
    const double magnitude = squared_norm(u) * cross_magnitude(v, w) +
                             squared_norm(v) * cross_magnitude(w, u) +
                             squared_norm(w) * cross_magnitude(u, v);
    if (std::abs(determinant) > 6 * std::numeric_limits<double>::epsilon() * magnitude)
        return determinant > 0 ? 1 : -1;
    return exact_in_circle({p, a}, {p, b}, {p, c});
}

} // namespace trinest::meshing
