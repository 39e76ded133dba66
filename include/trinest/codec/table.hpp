#pragma once

#include "trinest/core/progress.hpp"
#include "trinest/core/tolerance.hpp"
#include "trinest/image/metrics.hpp"

#include <optional>
#include <vector>

namespace trinest {

/// What Plaza's thesis (1993, §3.1.2) gives for its 256 × 256 image under its own rule.
struct PublishedFigures {
    std::optional<std::size_t> nodes{};
    double snr_db = 0;
};

struct TableRow {
    double epsilon = 0;
    /// Under the bounded rule, the valid points of the mesh. Under the thesis's, the nodes as it
    /// counts them, with those that pad the image.
    std::size_t nodes = 0;
    /// Of the mesh's interpolant, before rounding.
    Difference difference{};
    /// Of the `.tnz` file that `compress` makes at this ε. The codec quantises as it derefines, so
    /// that file is always bounded, and holds a mesh of its own.
    std::size_t bytes = 0;
    std::optional<PublishedFigures> published{};
};

struct TableOptions {
    /// By default the thesis's 5 to 80, scaled to the image's range unless its samples are 8-bit.
    std::vector<double> epsilons{};
    Rule rule = Rule::bounded;
    /// Quote the published figures whatever the image. Otherwise they come only with the thesis's
    /// rule, on the version of its image that is known to match.
    bool published = false;
    Progress progress{};
};

struct Table {
    Rule rule = Rule::bounded;
    std::vector<TableRow> rows{};
};

/// Derefines and compresses an image at each ε, in the order given.
/// Throws InputError if one is negative or not a number.
Table tabulate(const Image& image, const TableOptions& options = {});

} // namespace trinest
