#include "io/toml_reader.hpp"

#include "io/spelling.hpp"
#include "io/text.hpp"
#include "trinest/core/limits.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace trinest::io {
namespace {

/// toml++ follows the parts of a dotted key by recursion, without a limit of its own.
void refuse_deep_keys(std::string_view text) {
    constexpr std::size_t deepest = 256;
    std::size_t dots = 0;
    for (const char c : text) {
        dots = c == '\n' || c == '=' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
        if (dots > deepest)
            throw InputError(fmt::format("a key or a line has more than {} dots", deepest));
    }
}

} // namespace

struct TomlConverter {
    static TomlValue convert(const toml::node& node, std::string key) {
        TomlValue result;
        result.line_ = node.source().begin.line;
        result.is_table_ = node.is_table();
        TomlValue::List children;
        if (const toml::table* table = node.as_table())
            for (const auto& [name, member] : *table)
                children.push_back(convert(member, std::string(name.str())));
        if (const toml::array* array = node.as_array())
            for (const toml::node& item : *array)
                children.push_back(convert(item, key));

        if (node.is_table() || node.is_array())
            result.value_ = std::move(children);
        else if (node.is_integer())
            result.value_ = static_cast<double>(node.as_integer()->get());
        else if (node.is_floating_point())
            result.value_ = node.as_floating_point()->get();
        else if (node.is_boolean())
            result.value_ = node.as_boolean()->get();
        else if (node.is_string())
            result.value_ = node.as_string()->get();
        result.key_ = std::move(key);
        return result;
    }
};

void TomlValue::fail(std::string_view cause) const {
    throw InputError(key_.empty() ? std::string(cause)
                                  : fmt::format("line {}: {}: {}", line_, key_, cause));
}

std::optional<double> TomlValue::as_number() const {
    double value = NAN;
    if (const auto* number = std::get_if<double>(&value_))
        value = *number;
    if (const auto* word = std::get_if<std::string>(&value_))
        if (std::from_chars(word->data(), word->data() + word->size(), value).ptr !=
            word->data() + word->size())
            return std::nullopt;
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double TomlValue::number() const {
    if (!as_number())
        fail("must be a finite number");
    return *as_number();
}

double TomlValue::positive() const {
    if (number() <= 0)
        fail("must be more than zero");
    return number();
}

int TomlValue::whole(int least, int greatest) const {
    if (number() != std::floor(number()) || number() < least || number() > greatest)
        fail(fmt::format("must be a whole number from {} to {}", least, greatest));
    return static_cast<int>(number());
}

bool TomlValue::flag() const {
    if (!std::holds_alternative<bool>(value_))
        fail("must be true or false");
    return std::get<bool>(value_);
}

const std::string& TomlValue::text() const {
    if (!is_text())
        fail("must be text in quotes");
    return std::get<std::string>(value_);
}

const std::string& TomlValue::file_name() const {
    if (text().empty())
        fail("must name a file");
    return text();
}

TomlValue::List TomlValue::items() const {
    return is_list() ? std::get<List>(value_) : List{*this};
}

std::size_t TomlValue::index_among(const std::vector<std::string_view>& words) const {
    for (std::size_t i = 0; i < words.size(); ++i)
        if (is_same_word(words[i], text()))
            return i;
    fail(fmt::format("'{}' is unknown; {}", text(), advice_for(text(), words)));
}

const TomlValue::List& TomlValue::members() const {
    if (!is_table_)
        fail("must be a table, such as [" + key_ + "]");
    return std::get<List>(value_);
}

const TomlValue& TomlValue::with_keys(const std::vector<std::string_view>& known) const {
    for (const TomlValue& member : members())
        if (std::find(known.begin(), known.end(), member.key_) == known.end())
            member.fail("unknown key; " + advice_for(member.key_, known));
    return *this;
}

const TomlValue* TomlValue::find(std::string_view key) const {
    for (const TomlValue& member : members())
        if (member.key_ == key)
            return &member;
    return nullptr;
}

const TomlValue& TomlValue::operator[](std::string_view key) const {
    const TomlValue* member = find(key);
    if (member == nullptr)
        fail(fmt::format("the key '{}' is missing", key));
    return *member;
}

TomlValue parse_toml(std::string_view text) {
    refuse_deep_keys(text);
    try {
        return TomlConverter::convert(toml::parse(text), "");
    } catch (const toml::parse_error& error) {
        throw InputError(
            fmt::format("line {}: {}", error.source().begin.line, error.description()));
    }
}

TomlValue read_toml(const std::filesystem::path& path) {
    return parse_toml(read_text(path, limits::description_bytes));
}

} // namespace trinest::io
