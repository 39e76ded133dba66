#pragma once

#include "trinest/mesh/mesh.hpp"

namespace trinest::mesh {

/// Throws InputError unless the field has values for `count` items, which are "points" or "cells".
void check_field(const Field& field, std::size_t count, std::string_view items);

/// Keeps only the listed items, in the order of the list.
void keep_items(Field& field, std::span<const Index> kept);

} // namespace trinest::mesh
