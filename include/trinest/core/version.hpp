#pragma once

#include <string_view>

namespace trinest {

/// The library's release, as "major.minor.patch".
std::string_view version();

} // namespace trinest
