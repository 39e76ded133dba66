#pragma once

#include <functional>
#include <string_view>

namespace trinest {

/// Told what a long job is doing and how much of it is done, from 0 to 1. It may be empty, is
/// never called from two threads at once, and cancels the job by throwing.
using Progress = std::function<void(std::string_view stage, double fraction)>;

} // namespace trinest
