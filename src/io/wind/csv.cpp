#include "io/wind/csv.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace trinest::io {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

/// Replaces the typographic characters that spreadsheets and word processors put into cells.
std::string plain_cell(std::string_view cell) {
    constexpr std::array<std::pair<std::string_view, char>, 7> lookalikes{{{"\u00a0", ' '},
                                                                           {"\u202f", ' '},
                                                                           {"\u2009", ' '},
                                                                           {"\u200b", ' '},
                                                                           {"\u2212", '-'},
                                                                           {"\u2013", '-'},
                                                                           {"\u2019", '\''}}};
    std::string plain;
    for (std::string_view rest = cell; !rest.empty();) {
        const auto* match =
            std::find_if(lookalikes.begin(), lookalikes.end(),
                         [&](const auto& pair) { return rest.starts_with(pair.first); });
        const bool is_control = static_cast<unsigned char>(rest.front()) < ' ';
        plain += match != lookalikes.end() ? match->second : is_control ? ' ' : rest.front();
        rest.remove_prefix(match != lookalikes.end() ? match->first.size() : 1);
    }
    plain.erase(plain.find_last_not_of(' ') + 1);
    return plain.erase(0, plain.find_first_not_of(' '));
}

class CsvSplitter {
public:
    CsvSplitter(std::string_view text, char separator) : text_(text), separator_(separator) {}

    bool at_end() const { return text_.empty(); }

    CsvRow next_row() {
        CsvRow row{line_};
        do
            row.cells.push_back(plain_cell(next_cell()));
        while (!at_end() && take() != '\n');
        while (!row.cells.empty() && row.cells.back().empty())
            row.cells.pop_back();
        return row;
    }

private:
    char take() {
        const char c = text_.front();
        text_.remove_prefix(1);
        line_ += c == '\n' ? 1 : 0;
        return c;
    }

    bool is_separator(char c) const { return c == separator_ || (separator_ == ' ' && c == '\t'); }

    std::string next_cell() {
        while (text_.starts_with(' ') || (separator_ != '\t' && text_.starts_with('\t')))
            take();
        std::string cell;
        // A quote that never closes is an ordinary character.
        if (text_.starts_with('"') && text_.find('"', 1) != std::string_view::npos)
            cell = quoted_text();
        while (!at_end() && text_.front() != '\n' && !is_separator(text_.front()))
            cell += take();
        return cell;
    }

    std::string quoted_text() {
        std::string text;
        take();
        while (!at_end()) {
            const char c = take();
            if (c == '"' && !text_.starts_with('"'))
                break;
            text += c == '"' ? take() : c;
        }
        return text;
    }

    std::string_view text_;
    char separator_;
    std::size_t line_ = 1;
};

/// Whether exactly three digits follow a position.
bool starts_thousands(std::string_view number, std::size_t position) {
    const std::size_t end = number.find_first_not_of(decimal_digits, position + 1);
    return std::min(end, number.size()) == position + 4;
}

} // namespace

std::vector<CsvRow> split_csv(std::string_view text, char separator) {
    std::vector<CsvRow> rows;
    for (CsvSplitter splitter(text, separator); !splitter.at_end();)
        if (CsvRow row = splitter.next_row(); !row.cells.empty())
            rows.push_back(std::move(row));
    return rows;
}

char evident_decimal_mark(std::string_view number) {
    const std::size_t first = number.find_first_of(".,");
    const std::size_t last = number.find_last_of(".,");
    if (first == std::string_view::npos)
        return 0;
    if (first != last)
        return number[first] != number[last] ? number[last] : number[last] == '.' ? ',' : '.';
    const std::size_t start = number.find_first_of(decimal_digits);
    const bool may_be_thousands = start < first && first - start <= 3 && number[start] != '0' &&
                                  starts_thousands(number, first) && first + 4 == number.size();
    return may_be_thousands ? '\0' : number[first];
}

std::optional<double> parse_local_number(std::string_view number, char decimal_mark) {
    if (number.starts_with('+'))
        number.remove_prefix(1);
    std::string plain;
    bool in_fraction = false;
    for (std::size_t i = 0; i < number.size(); ++i) {
        const char c = number[i];
        const bool is_grouping =
            c != decimal_mark && std::string_view("., '").find(c) != std::string_view::npos;
        if (is_grouping && (i == 0 || in_fraction || !starts_thousands(number, i)))
            return std::nullopt;
        in_fraction = in_fraction || c == decimal_mark;
        if (!is_grouping)
            plain += c == decimal_mark ? '.' : c;
    }
    double value = 0;
    const char* end = plain.data() + plain.size();
    const auto result = std::from_chars(plain.data(), end, value);
    if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(value))
        return std::nullopt;
    return value;
}

} // namespace trinest::io
