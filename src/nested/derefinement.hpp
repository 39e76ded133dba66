#pragma once

#include "nested/survivors.hpp"

namespace trinest::nested {

/// The nodes and divisions that some point fields need, by either rule.
Survivors select_survivors(const Forest& forest, std::span<const Field> fields,
                           const DerefineOptions& options);

} // namespace trinest::nested
