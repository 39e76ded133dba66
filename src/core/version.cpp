#include "trinest/core/version.hpp"

namespace trinest {

std::string_view version() {
    return TRINEST_VERSION;
}

} // namespace trinest
