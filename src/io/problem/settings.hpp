#pragma once

#include "io/toml_reader.hpp"
#include "trinest/fem/problem.hpp"

// The parts of a problem file that do not depend on its mesh.
namespace trinest::io {

/// A number, or a formula in quotes.
Coefficient read_coefficient(const TomlValue& value);

TimeStepping read_time(const TomlValue& table);
Adaptivity read_adaptivity(const TomlValue& table);
SolverOptions read_solver_options(const TomlValue& table);

} // namespace trinest::io
