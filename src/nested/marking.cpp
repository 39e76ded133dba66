#include "trinest/nested/marking.hpp"

#include "trinest/core/error.hpp"
#include "trinest/mesh/geometry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace trinest {
namespace {

double largest_indicator(std::span<const double> indicators) {
    double largest = 0;
    for (const double indicator : indicators) {
        if (indicator < 0 || !std::isfinite(indicator))
            throw InputError(fmt::format(
                "an error indicator is {}, but must be finite and not negative", indicator));
        largest = std::max(largest, indicator);
    }
    return largest;
}

std::vector<Mark> mark_from(std::span<const double> indicators, double full, double bisect) {
    std::vector<Mark> marks(indicators.size());
    std::ranges::transform(indicators, marks.begin(), [&](double indicator) {
        if (indicator >= full)
            return Mark::full;
        return indicator >= bisect ? Mark::bisect : Mark::none;
    });
    return marks;
}

} // namespace

std::vector<Mark> mark_where(const Mesh& mesh, const ScalarFunction& condition, Mark mark) {
    std::vector<bool> holds_at;
    for (const Point& point : mesh.points)
        holds_at.push_back(condition(point, 0) > 0);
    std::vector<Mark> marks(mesh.cells.size());
    for (std::size_t i = 0; i < marks.size(); ++i)
        if (std::ranges::any_of(mesh.cells[i],
                                [&](Index point) -> bool { return holds_at[point]; }) ||
            condition(centroid(mesh.points, mesh.cells[i]), 0) > 0)
            marks[i] = mark;
    return marks;
}

std::vector<Mark> mark_maximum(std::span<const double> indicators, double gamma) {
    if (!(gamma >= 0 && gamma <= 1))
        throw InputError(fmt::format("gamma is {}, but must be from 0 to 1", gamma));
    const double threshold = gamma * largest_indicator(indicators);
    return mark_from(indicators, threshold, threshold);
}

std::vector<Mark> mark_equidistribution(std::span<const double> indicators, double gamma) {
    if (gamma < 0 || !std::isfinite(gamma))
        throw InputError(fmt::format("gamma is {}, but must be finite and not negative", gamma));
    const double largest = largest_indicator(indicators);
    if (largest == 0)
        return mark_from(indicators, 0, 0);
    // Scaling avoids overflow, and makes the mean of equal indicators exact.
    double squares = 0;
    for (const double indicator : indicators)
        squares += (indicator / largest) * (indicator / largest);
    const double typical = largest * std::sqrt(squares / static_cast<double>(indicators.size()));
    return mark_from(indicators, gamma * typical, typical / 2);
}

std::vector<Mark> mark_for_budget(std::span<const double> indicators, std::size_t nodes,
                                  const NodeBudget& budget) {
    if (budget.wanted_nodes == 0)
        throw InputError("the node budget must be positive");
    if (!(budget.least_gamma <= budget.greatest_gamma))
        throw InputError("the least gamma must not exceed the greatest");
    const double filled = static_cast<double>(nodes) / static_cast<double>(budget.wanted_nodes);
    return mark_maximum(indicators, std::clamp(filled, budget.least_gamma, budget.greatest_gamma));
}

} // namespace trinest
