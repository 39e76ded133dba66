#include "io/file.hpp"
#include "io/text.hpp"
#include "io/wind/csv.hpp"
#include "trinest/core/limits.hpp"
#include "trinest/io/wind_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <map>

namespace trinest {
namespace {

enum class Quantity { name, x, y, height, speed, direction, east, north };

/// The accepted titles of each column, the usual one first.
constexpr std::array<std::array<std::string_view, 4>, 8> column_titles{{
    {"name", "station", "stationname", "id"},
    {"x", "easting"},
    {"y", "northing"},
    {"height", "instrumentheight", "mastheight"},
    {"speed", "windspeed", "ws"},
    {"direction", "winddirection", "dir", "wd"},
    {"u", "vx"},
    {"v", "vy"},
}};

constexpr std::size_t most_stations = 100'000;

std::string_view usual_title(Quantity quantity) {
    return column_titles[static_cast<std::size_t>(quantity)][0];
}

/// In lower case, without the characters that only join words.
std::string folded(std::string_view text) {
    std::string result;
    for (const char c : text)
        if (std::string_view(" _-#").find(c) == std::string_view::npos)
            result += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return result;
}

/// What turns a value in this unit into metres, metres a second or degrees.
double unit_factor(Quantity quantity, const std::string& unit, std::size_t line) {
    using Units = std::map<std::string_view, double>;
    static const Units lengths{
        {"m", 1}, {"metres", 1}, {"meters", 1}, {"km", 1000}, {"ft", 0.3048}};
    static const Units angles{{"°", 1}, {"º", 1}, {"deg", 1}, {"degrees", 1}};
    static const Units speeds{
        {"m/s", 1},           {"ms1", 1},           {"km/h", 1 / 3.6},      {"mph", 0.44704},
        {"kn", 1852 / 3600.}, {"kt", 1852 / 3600.}, {"knots", 1852 / 3600.}};
    if (unit.empty() || quantity == Quantity::name)
        return 1;
    const Units& units = quantity == Quantity::direction ? angles
                         : quantity < Quantity::speed    ? lengths
                                                         : speeds;
    if (!units.contains(unit))
        throw InputError(fmt::format("line {}: '{}' is not a known unit of {}", line, unit,
                                     usual_title(quantity)));
    return units.at(unit);
}

/// Spreadsheets on Windows save a legacy code page. Only names and the degree sign depend on which.
std::string as_utf8(std::string_view text) {
    const auto is_continuation = [&](std::size_t i) {
        return i < text.size() && (text[i] & 0xc0) == 0x80;
    };
    bool is_utf8 = true;
    for (std::size_t i = 0; i < text.size() && is_utf8;) {
        const int length = std::countl_one(static_cast<unsigned char>(text[i++]));
        is_utf8 = length != 1 && length <= 4;
        for (int k = 1; k < length; ++k)
            is_utf8 = is_continuation(i++) && is_utf8;
    }
    std::string result;
    for (const char c : text) {
        const auto code = static_cast<unsigned char>(c);
        if (is_utf8 || code < 0x80)
            result += c;
        else
            result +=
                {static_cast<char>(0xc0 | code >> 6), static_cast<char>(0x80 | (code & 0x3f))};
    }
    return result;
}

struct StationColumn {
    std::size_t position = 0;
    std::string unit;
    bool repeated = false;
};

using StationHeader = std::map<Quantity, StationColumn>;

/// A title may end in a unit in brackets, such as "Speed (km/h)".
StationHeader recognise_titles(const io::CsvRow& row) {
    StationHeader header;
    for (std::size_t position = 0; position < row.cells.size(); ++position) {
        const std::string cell = folded(row.cells[position]);
        const std::size_t bracket = std::min(cell.find_first_of("(["), cell.size());
        const std::string title = cell.substr(0, bracket);
        std::string unit = cell.substr(bracket);
        std::erase_if(unit, [](char c) { return c == '(' || c == ')' || c == '[' || c == ']'; });
        for (std::size_t i = 0; i < column_titles.size() && !title.empty(); ++i)
            if (std::count(column_titles[i].begin(), column_titles[i].end(), title) > 0) {
                const auto added =
                    header.emplace(static_cast<Quantity>(i), StationColumn{position, unit});
                added.first->second.repeated = !added.second;
            }
    }
    return header;
}

class StationTable {
public:
    /// Finds the header, and with it the separator. What comes before it is a title.
    explicit StationTable(std::string_view text) {
        for (const char separator : {',', ';', '\t', '|', ' '}) {
            rows_ = io::split_csv(text, separator);
            const auto header = std::find_if(rows_.begin(), rows_.end(), [&](const auto& row) {
                header_ = recognise_titles(row);
                return has(Quantity::x) && has(Quantity::y) && header_.size() > 2;
            });
            if (header == rows_.end())
                continue;
            titles_ = *header;
            rows_.erase(rows_.begin(), header + 1);
            std::erase_if(rows_, [&](const io::CsvRow& row) {
                const bool is_comment = row.cells[0].starts_with('#') && row.cells.size() < 4;
                return is_comment || row.cells == titles_.cells;
            });
            check_header();
            find_decimal_mark(separator);
            return;
        }
        throw InputError("no line names the columns x and y, and either speed and direction or "
                         "u and v");
    }

    std::vector<Station> stations() const {
        if (rows_.empty())
            throw InputError("there is no station under the header");
        if (rows_.size() > most_stations)
            throw InputError(fmt::format("there are more than {} stations", most_stations));
        std::vector<Station> result;
        for (const io::CsvRow& row : rows_) {
            std::string name(cell(row, Quantity::name));
            if (name.empty())
                name = std::to_string(result.size() + 1);
            try {
                result.push_back(read_station(row, name));
            } catch (const InputError& error) {
                throw InputError(
                    fmt::format("line {}: station '{}' {}", row.line, name, error.what()));
            }
        }
        return result;
    }

private:
    bool has(Quantity quantity) const { return header_.contains(quantity); }
    bool is_polar() const { return has(Quantity::speed) && has(Quantity::direction); }

    void check_header() const {
        if (!is_polar() && !(has(Quantity::east) && has(Quantity::north)))
            throw InputError(fmt::format(
                "line {}: the columns must include speed and direction, or u and v", titles_.line));
        for (const auto& [quantity, column] : header_) {
            unit_factor(quantity, column.unit, titles_.line);
            if (column.repeated && quantity != Quantity::name)
                throw InputError(fmt::format("line {}: two columns hold {}", titles_.line,
                                             usual_title(quantity)));
        }
    }

    /// Leaves the mark unknown if the numbers show neither, or both.
    void find_decimal_mark(char separator) {
        std::string marks;
        for (const io::CsvRow& row : rows_)
            for (const auto& entry : header_)
                if (entry.first != Quantity::name)
                    marks += io::evident_decimal_mark(cell(row, entry.first));
        const bool points = marks.find('.') != std::string::npos;
        const bool commas = marks.find(',') != std::string::npos;
        if (points != commas)
            decimal_mark_ = points ? '.' : ',';
        point_is_usual_ = separator != ';';
    }

    std::string_view cell(const io::CsvRow& row, Quantity quantity) const {
        if (!has(quantity) || header_.at(quantity).position >= row.cells.size())
            return {};
        return row.cells[header_.at(quantity).position];
    }

    char decimal_mark_of(std::string_view number) const {
        if (const char evident = io::evident_decimal_mark(number))
            return evident;
        if (decimal_mark_ != 0)
            return decimal_mark_;
        if (number.find_first_of(point_is_usual_ ? "," : ",.") != std::string_view::npos)
            throw InputError(fmt::format("has '{}', which could be thousands or a fraction: write "
                                         "it with no separator, or with a fourth decimal",
                                         number));
        return '.';
    }

    double number(const io::CsvRow& row, Quantity quantity) const {
        std::string_view text = cell(row, quantity);
        if (text.empty())
            throw InputError(fmt::format("has no {}", usual_title(quantity)));
        if (quantity == Quantity::direction && text.ends_with("°"))
            text.remove_suffix(std::string_view("°").size());
        const auto value = io::parse_local_number(text, decimal_mark_of(text));
        const double factor = unit_factor(quantity, header_.at(quantity).unit, row.line);
        if (!value || !std::isfinite(*value * factor))
            throw InputError(
                fmt::format("has '{}' for {}, which is not a number", text, usual_title(quantity)));
        return *value * factor;
    }

    double direction(const io::CsvRow& row) const {
        constexpr std::array<std::string_view, 16> compass{"n",  "nne", "ne", "ene", "e",  "ese",
                                                           "se", "sse", "s",  "ssw", "sw", "wsw",
                                                           "w",  "wnw", "nw", "nnw"};
        const auto* point =
            std::find(compass.begin(), compass.end(), folded(cell(row, Quantity::direction)));
        if (point != compass.end())
            return 22.5 * static_cast<double>(point - compass.begin());
        const double degrees = number(row, Quantity::direction);
        if (degrees < 0 || degrees > 360)
            throw InputError(fmt::format("has a direction of {}, outside 0 to 360", degrees));
        return degrees;
    }

    HorizontalWind wind(const io::CsvRow& row) const {
        if (!is_polar())
            return {number(row, Quantity::east), number(row, Quantity::north)};
        const double speed = number(row, Quantity::speed);
        if (speed < 0)
            throw InputError(fmt::format("has a negative speed, {}", speed));
        // Calm air has no direction.
        return speed == 0 ? HorizontalWind{} : wind_from(speed, direction(row));
    }

    Station read_station(const io::CsvRow& row, const std::string& name) const {
        if (row.cells.size() > titles_.cells.size())
            throw InputError(fmt::format("has {} values under {} titles", row.cells.size(),
                                         titles_.cells.size()));
        Station station{name, number(row, Quantity::x), number(row, Quantity::y), wind(row)};
        if (has(Quantity::height))
            station.height = number(row, Quantity::height);
        return station;
    }

    std::vector<io::CsvRow> rows_;
    io::CsvRow titles_;
    StationHeader header_;
    char decimal_mark_ = 0;
    bool point_is_usual_ = true;
};

} // namespace

std::vector<Station> parse_stations(std::string_view text) {
    return StationTable(as_utf8(text)).stations();
}

std::vector<Station> read_stations(const std::filesystem::path& path) {
    return io::naming_file(
        path, [&] { return parse_stations(io::read_text(path, limits::description_bytes)); });
}

} // namespace trinest
