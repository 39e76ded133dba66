#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Tables as people and spreadsheets save them.
namespace trinest::io {

struct CsvRow {
    /// Where the row starts in the text, from 1.
    std::size_t line = 0;
    /// Without their quotes and the blanks round them.
    std::vector<std::string> cells{};
};

/// The rows that are not empty. A space as the separator stands for any run of blanks.
std::vector<CsvRow> split_csv(std::string_view text, char separator);

/// The decimal mark that a number is sure to use, or 0 if it shows none: "1,234" could be either.
char evident_decimal_mark(std::string_view number);

/// Reads a finite number, in which the mark that is not `decimal_mark` may separate thousands, as
/// may spaces and apostrophes.
std::optional<double> parse_local_number(std::string_view number, char decimal_mark);

} // namespace trinest::io
