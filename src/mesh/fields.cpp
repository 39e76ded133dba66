#include "mesh/fields.hpp"

#include "trinest/core/error.hpp"

#include <fmt/core.h>

namespace trinest::mesh {

void check_field(const Field& field, std::size_t count, std::string_view items) {
    if (field.components == 0 || field.values.size() % field.components != 0 ||
        field.values.size() / field.components != count)
        throw InputError(fmt::format("field '{}' has {} values, not {} for each of {} {}",
                                     field.name, field.values.size(), field.components, count,
                                     items));
}

void keep_items(Field& field, std::span<const Index> kept) {
    std::vector<double> values;
    values.reserve(kept.size() * field.components);
    for (const Index item : kept)
        for (std::size_t c = 0; c < field.components; ++c)
            values.push_back(field.values[item * field.components + c]);
    field.values = std::move(values);
}

} // namespace trinest::mesh
