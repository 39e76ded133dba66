#pragma once

#include <string>
#include <vector>

namespace trinest::io {

/// Letter case, and `_`, `-` or a space, make no difference.
bool is_same_word(std::string_view a, std::string_view b);

/// For a word that is not among the known ones: the nearest, or if none is near, all of them.
std::string advice_for(std::string_view word, const std::vector<std::string_view>& known);

} // namespace trinest::io
