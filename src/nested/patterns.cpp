#include "nested/patterns.hpp"

#include <algorithm>

namespace trinest::nested {
namespace {

constexpr ChildPlaces whole_cell = {0, 1, 2, 3};

constexpr std::uint8_t place_between(std::size_t i, std::size_t j) {
    return static_cast<std::uint8_t>(i == j ? i : midpoint_place(edge_between(i, j)));
}

constexpr void add_child(Pattern& pattern, const ChildPlaces& child) {
    pattern.children[pattern.size++] = child;
}

/// Bisects the children that have the edge. Moving one end to the midpoint keeps the orientation.
constexpr Pattern bisected(const Pattern& before, std::size_t edge) {
    const std::size_t i = edge_ends[edge][0];
    const std::size_t j = edge_ends[edge][1];
    Pattern after;
    for (std::size_t c = 0; c < before.size; ++c) {
        ChildPlaces child = before.children[c];
        if (child[i] == i && child[j] == j) {
            ChildPlaces first = child;
            first[j] = child[i] = place_between(i, j);
            add_child(after, first);
        }
        add_child(after, child);
    }
    return after;
}

/// The cell shrunk by half towards one corner.
constexpr ChildPlaces corner_child(std::size_t corner) {
    return {place_between(corner, 0), place_between(corner, 1), place_between(corner, 2),
            place_between(corner, 3)};
}

/// The face opposite `apex` in four, each part joined to the apex.
constexpr Pattern quartered_face(std::uint8_t apex) {
    Pattern pattern;
    ChildPlaces centre = whole_cell;
    for (std::size_t corner = 0; corner < 4; ++corner) {
        if (corner == apex)
            continue;
        ChildPlaces child = corner_child(corner);
        child[apex] = apex;
        add_child(pattern, child);
        centre[corner] = static_cast<std::uint8_t>(midpoint_place(5 - edge_between(corner, apex)));
    }
    add_child(pattern, centre);
    return pattern;
}

constexpr Pattern eight_way(std::size_t diagonal) {
    // Each diagonal's ends, then the other four midpoints in positive order around it.
    constexpr std::uint8_t octahedra[3][6] = {
        {4, 9, 5, 7, 8, 6}, {5, 8, 4, 6, 9, 7}, {6, 7, 4, 8, 9, 5}};
    const std::uint8_t* places = octahedra[diagonal];
    Pattern pattern;
    for (std::size_t corner = 0; corner < 4; ++corner)
        add_child(pattern, corner_child(corner));
    for (std::size_t k = 0; k < 4; ++k)
        add_child(pattern, {places[0], places[1], places[2 + k], places[2 + (k + 1) % 4]});
    return pattern;
}

/// The corner opposite the face that has exactly these edges, or 4.
constexpr std::uint8_t apex_over(EdgeMask edges) {
    return static_cast<std::uint8_t>(std::find(face_edges.begin(), face_edges.end(), edges) -
                                     face_edges.begin());
}

constexpr Pattern make_pattern(EdgeMask edges, std::size_t choice) {
    if (!has_transient_pattern(edges))
        return eight_way(choice % 3);
    if (apex_over(edges) < 4)
        return quartered_face(apex_over(edges));
    Pattern pattern{1, {whole_cell}};
    const auto bisect = [&](std::size_t edge) { pattern = bisected(pattern, edge); };
    for_each_edge(edges & edge_bit(choice), bisect);
    for_each_edge(edges & static_cast<EdgeMask>(~edge_bit(choice)), bisect);
    return pattern;
}

} // namespace

constinit const PatternTable pattern_table = [] {
    PatternTable table{};
    for (std::size_t edges = 0; edges < table.size(); ++edges)
        for (std::size_t choice = 0; choice < 6; ++choice)
            table[edges][choice] = make_pattern(static_cast<EdgeMask>(edges), choice);
    return table;
}();

std::array<double, place_count> weights_in_pattern(EdgeMask edges, std::size_t choice,
                                                   const Barycentric& position) {
    std::array<double, place_count> weights{position[0], position[1], position[2], position[3]};
    const auto give_to_midpoint = [&](std::size_t edge, double share) {
        weights[edge_ends[edge][0]] -= share;
        weights[edge_ends[edge][1]] -= share;
        weights[midpoint_place(edge)] = 2 * share;
    };
    if (const std::size_t apex = apex_over(edges); apex < 4) {
        for_each_edge(edges, [&](std::size_t edge) {
            const double a = position[edge_ends[edge][0]];
            const double b = position[edge_ends[edge][1]];
            const double third = 1 - position[apex] - a - b;
            give_to_midpoint(edge, std::clamp((a + b - third) / 2, 0.0, std::min(a, b)));
        });
        return weights;
    }
    const auto bisect = [&](std::size_t edge) {
        give_to_midpoint(edge, std::min(weights[edge_ends[edge][0]], weights[edge_ends[edge][1]]));
    };
    for_each_edge(edges & edge_bit(choice), bisect);
    for_each_edge(edges & static_cast<EdgeMask>(~edge_bit(choice)), bisect);
    return weights;
}

} // namespace trinest::nested
