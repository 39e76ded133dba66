#include "trinest/core/tolerance.hpp"

#include "trinest/core/error.hpp"

#include <fmt/core.h>

namespace trinest {

void check_epsilon(double epsilon) {
    if (!(epsilon >= 0))
        throw InputError(fmt::format("epsilon must be zero or more, not {}", epsilon));
}

} // namespace trinest
