#pragma once

#include "trinest/fem/problem.hpp"

namespace trinest::fem {

/// Throws InputError if the parts of a problem do not fit together, or a setting is out of range.
void check_problem(const Problem& problem);

} // namespace trinest::fem
