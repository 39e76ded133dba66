#pragma once

#include "trinest/core/tolerance.hpp"
#include "trinest/grid/node_set.hpp"
#include "trinest/image/image.hpp"

#include <limits>

namespace trinest {

/// Nodes that stay whatever the tolerance.
struct GridConstraints {
    /// Keep every pixel of the border, so that tiles which share one meet without cracks.
    bool keep_border = false;
    /// In pixels, and at least √2.
    double longest_edge = std::numeric_limits<double>::infinity();
};

/// What is left of an image's mesh. Its nodes keep the image's values.
struct DerefinedGrid {
    NodeSet nodes;
    /// Holds for `nodes`. The rule also fixes the values of the nodes outside the image: the
    /// thesis's copies the nearest pixel, and the bounded one continues the image's slope.
    Tolerance tolerance;
};

/// Starts from a node on every pixel and removes, finest first, each that passes the rule's test
/// in every channel and that no remaining node needs (Plaza 1993, §2.5 and §3.1.2). No triangle
/// larger than half a pixel mixes valid and missing samples.
/// Throws InputError if ε or the constraints are invalid.
DerefinedGrid derefine_image(const Image& image, const Tolerance& tolerance,
                             const GridConstraints& constraints = {});

/// Derefines with the least ε that leaves at most `max_points` points in the exported mesh.
/// Throws InputError if even the coarsest mesh has more.
DerefinedGrid derefine_image_to_size(const Image& image, std::size_t max_points,
                                     Rule rule = Rule::bounded,
                                     const GridConstraints& constraints = {});

} // namespace trinest
