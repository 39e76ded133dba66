#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace trinest::io {

/// A value of a TOML file that knows its key and its line. Asking for it as something that it is
/// not throws an InputError that names both.
class TomlValue {
public:
    using List = std::vector<TomlValue>;

    const std::string& key() const { return key_; }
    [[noreturn]] void fail(std::string_view cause) const;

    bool is_text() const { return std::holds_alternative<std::string>(value_); }
    bool is_list() const { return std::holds_alternative<List>(value_) && !is_table_; }

    /// A number in quotes counts too.
    std::optional<double> as_number() const;
    double number() const;
    double positive() const;
    int whole(int least = 0, int greatest = 2'000'000'000) const;
    bool flag() const;
    const std::string& text() const;
    const std::string& file_name() const;
    /// The items of a list, or else this one value.
    List items() const;

    /// Letter case, and `_` or `-`, make no difference.
    template <class T>
    T choice(const std::vector<std::pair<std::string_view, T>>& choices) const {
        std::vector<std::string_view> words;
        words.reserve(choices.size());
        for (const auto& entry : choices)
            words.push_back(entry.first);
        return choices[index_among(words)].second;
    }

    /// Throws unless this is a table with no other keys, and suggests the nearest for a stray one.
    const TomlValue& with_keys(const std::vector<std::string_view>& known) const;
    /// Null if the table lacks the key.
    const TomlValue* find(std::string_view key) const;
    const TomlValue& operator[](std::string_view key) const;

private:
    friend struct TomlConverter;

    std::size_t index_among(const std::vector<std::string_view>& words) const;
    const List& members() const;

    std::string key_;
    std::size_t line_ = 0;
    bool is_table_ = false;
    std::variant<std::monostate, double, bool, std::string, List> value_;
};

/// The errors of this and of TomlValue do not name the file; wrap the reading in `naming_file`.
TomlValue parse_toml(std::string_view text);
TomlValue read_toml(const std::filesystem::path& path);

} // namespace trinest::io
