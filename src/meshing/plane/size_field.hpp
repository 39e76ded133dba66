#pragma once

#include "meshing/vec2.hpp"

#include <span>
#include <vector>

namespace trinest::meshing {

/// A place that needs edges no longer than `size`.
struct SizeSource {
    Vec2 position;
    double size = 0;
};

/// The largest sizes that respect every source and grow by at most `grading` per unit of distance.
class SizeField {
public:
    explicit SizeField(double grading) : grading_(grading) {}

    /// Rebuilds the search tree, so add many at once.
    void add(std::span<const SizeSource> sources);
    /// The size at a point, or `cap` if that is less.
    double at(Vec2 p, double cap) const { return search(0, nodes_.size(), p, cap); }

private:
    /// A k-d tree in an array: the middle of each range stands for the whole range.
    struct Node {
        SizeSource source;
        Box box{};
        double least_size = 0;
    };

    static void build(std::span<Node> nodes);
    double search(std::size_t begin, std::size_t end, Vec2 p, double best) const;

    double grading_;
    std::vector<Node> nodes_;
};

} // namespace trinest::meshing
