#pragma once

#include "codec/blocks/samples.hpp"

#include <optional>

namespace trinest::codec {

/// What a glance at a block suggests, besides coding it as a plain mesh. Photographs should
/// suggest nothing, since every suggestion costs a trial.
struct Survey {
    /// Many pixels repeat their neighbour, and the others jump.
    bool has_flat_patches = false;
    /// The values that occur are further apart than the quantiser's step.
    bool has_sparse_values = false;
    /// A common value far below or above all the others, such as undeclared no-data.
    std::optional<Key> background{};
};

Survey survey_block(const SourceWindow& source, double epsilon);

} // namespace trinest::codec
