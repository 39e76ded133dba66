#include "io/spelling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace trinest::io {
namespace {

std::string folded_word(std::string_view word) {
    std::string folded;
    for (const unsigned char c : word)
        folded += c == '_' || c == ' ' ? '-' : static_cast<char>(std::tolower(c));
    return folded;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j)
            diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1,
                                                       diagonal + (letter != b[j - 1] ? 1 : 0)}));
    }
    return row.back();
}

} // namespace

bool is_same_word(std::string_view a, std::string_view b) {
    return folded_word(a) == folded_word(b);
}

std::string advice_for(std::string_view word, const std::vector<std::string_view>& known) {
    const auto distance = [&](std::string_view other) {
        return edit_distance(folded_word(word), folded_word(other));
    };
    const auto nearest = std::min_element(
        known.begin(), known.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
    if (distance(*nearest) <= 1 + nearest->size() / 4)
        return fmt::format("did you mean '{}'?", *nearest);
    std::string list;
    for (const std::string_view other : known)
        list += fmt::format("{}{}", list.empty() ? "" : ", ", other);
    return "the choices are " + list;
}

} // namespace trinest::io
