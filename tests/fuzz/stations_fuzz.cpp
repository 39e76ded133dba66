#include "io/text.hpp"
#include "trinest/core/error.hpp"
#include "trinest/io/wind_file.hpp"

#include <cmath>
#include <cstdlib>

namespace {

void read_as_stations(const std::string& text) {
    try {
        for (const trinest::Station& station :
             trinest::parse_stations(trinest::io::decode_text(text)))
            if (!std::isfinite(station.x) || !std::isfinite(station.wind[0]) ||
                station.name.empty())
                std::abort();
    } catch (const trinest::InputError&) {
        // Refusal is the right answer to most inputs.
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string text(data, data + size);
    read_as_stations(text);
    // Under a header, the input reaches the rows without the fuzzer having to guess one.
    read_as_stations("name;x (km);y;speed;direction\n" + text);
    return 0;
}
