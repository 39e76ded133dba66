#pragma once

#include "nested/forest.hpp"

// Carries fields across a change of the mesh.
namespace trinest::nested {

/// Gives each node past the field's end the mean of its parent edge.
void extend_point_field(const Forest& forest, Field& field);

/// The leaves as they were before one refinement or one derefinement.
class FormerLeaves {
public:
    explicit FormerLeaves(const Forest& forest);

    /// Each leaf of the changed forest keeps its values if it is unchanged, and otherwise takes
    /// the mean, by measure, of the cells that it replaces.
    void transfer(const Forest& forest, std::vector<Field>& cell_fields) const;

    /// An undivided cell. A list of these in leaf order gives the shape of the trees.
    struct Tip {
        Index leaves = 0;
        std::uint16_t depth = 0;
        /// The depth of the highest cell whose leaves start with this one's.
        std::uint16_t starts_depth = 0;
    };

private:
    std::vector<Tip> tips_;
    std::vector<double> measures_;
};

} // namespace trinest::nested
