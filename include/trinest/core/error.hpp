#pragma once

#include <stdexcept>

namespace trinest {

/// Base of everything the library throws. The message is one line that names the cause.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A file's contents or an argument is invalid, unsupported or past a limit.
class InputError : public Error {
public:
    using Error::Error;
};

/// A file could not be opened, read or written.
class IoError : public Error {
public:
    using Error::Error;
};

/// The input was valid, but the computation did not reach its goal.
class SolverError : public Error {
public:
    using Error::Error;
};

} // namespace trinest
