#pragma once

#include <string>

namespace CLI {
class App;
}

// These are made from the declared commands and options, so they cannot go stale.
namespace trinest::cli {

/// The page trinest(1), in roff.
std::string man_page(const CLI::App& program);

/// A script that teaches Bash the commands, their options and the options' choices.
std::string bash_completion(const CLI::App& program);

} // namespace trinest::cli
