#pragma once

#include "trinest/meshing/generate.hpp"

#include <filesystem>

namespace trinest {

/// A domain, and how its file asks for it to be meshed.
struct DomainFile {
    Domain domain{};
    GenerateOptions options{};
};

/// Reads a `.toml` domain or Triangle's `.poly`, as docs/generating.md describes them. Throws
/// IoError or InputError, naming the file.
DomainFile read_domain(const std::filesystem::path& path);

} // namespace trinest
