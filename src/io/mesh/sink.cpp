#include "io/mesh/sink.hpp"

#include <charconv>

namespace trinest::io {
namespace {

template <class T>
void print_digits(T value, Sink& sink) {
    char digits[32];
    const char* end = std::to_chars(digits, std::end(digits), value).ptr;
    sink.print(std::string_view(digits, end));
}

} // namespace

void Sink::commit() {
    file_.write(buffer_);
    file_.commit();
}

void Sink::append_text(std::string_view text) {
    constexpr std::size_t full = 1 << 16;
    buffer_ += text;
    if (buffer_.size() >= full) {
        file_.write(buffer_);
        buffer_.clear();
    }
}

void Sink::append_integer(std::int64_t value) {
    print_digits(value, *this);
}

void Sink::append_real(double value) {
    print_digits(value, *this);
}

std::string without_characters(std::string name, std::string_view forbidden) {
    for (char& c : name)
        if (static_cast<unsigned char>(c) < ' ' || forbidden.find(c) != std::string_view::npos)
            c = '_';
    return name;
}

} // namespace trinest::io
