#pragma once

#include "io/file.hpp"

#include <bit>
#include <type_traits>

namespace trinest::io {

/// Writes text and little-endian numbers to a file that appears at `commit`.
class Sink {
public:
    explicit Sink(const std::filesystem::path& path) : file_(path) {}

    /// Numbers get the fewest digits that read back exactly.
    template <class... Parts>
    void print(const Parts&... parts) {
        (append(parts), ...);
    }

    template <class T>
    void binary(T value) {
        static_assert(std::endian::native == std::endian::little);
        append_text({reinterpret_cast<const char*>(&value), sizeof value});
    }

    void commit();

private:
    template <class T>
    void append(const T& part) {
        if constexpr (std::is_same_v<T, char>)
            binary(part);
        else if constexpr (std::is_integral_v<T>)
            append_integer(static_cast<std::int64_t>(part));
        else if constexpr (std::is_floating_point_v<T>)
            append_real(part);
        else
            append_text(part);
    }

    void append_text(std::string_view text);
    void append_integer(std::int64_t value);
    void append_real(double value);

    OutputFile file_;
    std::string buffer_;
};

/// A name with each of some characters, and any control character, replaced by '_'.
std::string without_characters(std::string name, std::string_view forbidden);

} // namespace trinest::io
