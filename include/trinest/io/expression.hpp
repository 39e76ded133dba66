#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest {

/// Compiles a formula of x, y, z and t. It may use pi, + - * / ^, comparisons, && and ||, ?:, and
/// the usual functions. Throws InputError, quoting the formula, if it is malformed.
ScalarFunction parse_expression(std::string_view formula);

} // namespace trinest
