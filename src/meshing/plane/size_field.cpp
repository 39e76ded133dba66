#include "meshing/plane/size_field.hpp"

namespace trinest::meshing {

void SizeField::add(std::span<const SizeSource> sources) {
    for (const SizeSource& source : sources)
        nodes_.push_back({source});
    build(nodes_);
}

void SizeField::build(std::span<Node> nodes) {
    if (nodes.empty())
        return;
    Box box;
    double least_size = HUGE_VAL;
    for (const Node& node : nodes) {
        box.include(node.source.position);
        least_size = std::min(least_size, node.source.size);
    }
    const auto axis = box.width() > box.height() ? &Vec2::x : &Vec2::y;
    const std::size_t middle = nodes.size() / 2;
    std::nth_element(nodes.begin(), nodes.begin() + std::ssize(nodes) / 2, nodes.end(),
                     [axis](const Node& a, const Node& b) {
                         return a.source.position.*axis < b.source.position.*axis;
                     });
    nodes[middle].box = box;
    nodes[middle].least_size = least_size;
    build(nodes.first(middle));
    build(nodes.subspan(middle + 1));
}

double SizeField::search(std::size_t begin, std::size_t end, Vec2 p, double best) const {
    if (begin == end)
        return best;
    const std::size_t middle = begin + (end - begin) / 2;
    const Node& node = nodes_[middle];
    if (node.least_size + grading_ * node.box.distance_to(p) >= best)
        return best;
    best = std::min(best, node.source.size + grading_ * distance(p, node.source.position));
    const Vec2 offset = p - node.source.position;
    if ((node.box.width() > node.box.height() ? offset.x : offset.y) < 0)
        return search(middle + 1, end, p, search(begin, middle, p, best));
    return search(begin, middle, p, search(middle + 1, end, p, best));
}

} // namespace trinest::meshing
