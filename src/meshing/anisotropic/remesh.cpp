#include "trinest/meshing/remesh.hpp"

#include "meshing/anisotropic/edits.hpp"
#include "meshing/anisotropic/methods.hpp"
#include "meshing/anisotropic/plane_mesh.hpp"
#include "trinest/core/error.hpp"

#include <map>

namespace trinest {
namespace meshing {
namespace {

/// An edge may be listed under several tags, but a triangulation holds one. So each set of tags
/// gets a code. Code 0 is the empty set, of the boundaries and interfaces that are not listed.
class TagSets {
public:
    Simplices encoded(const Simplices& facets) {
        std::map<std::array<Index, 2>, std::vector<Tag>> tags_of_edge;
        for (std::size_t i = 0; i < facets.size(); ++i) {
            const auto [from, to] = std::ranges::minmax(facets[i]);
            tags_of_edge[{from, to}].push_back(facets.tags[i]);
        }
        std::map<std::vector<Tag>, Tag> codes;
        Simplices coded{.corners = 2};
        for (auto& [edge, tags] : tags_of_edge) {
            const auto [entry, is_new] = codes.try_emplace(tags, static_cast<Tag>(sets_.size()));
            if (is_new)
                sets_.push_back(tags);
            coded.add(edge, entry->second);
        }
        return coded;
    }

    Simplices decoded(const Simplices& coded) const {
        Simplices facets{.corners = 2};
        for (std::size_t i = 0; i < coded.size(); ++i)
            for (const Tag tag : sets_[static_cast<std::size_t>(coded.tags[i])])
                facets.add(coded[i], tag);
        return facets;
    }

private:
    std::vector<std::vector<Tag>> sets_{1};
};

} // namespace
} // namespace meshing

Remeshed remesh(const Mesh& mesh, const MetricFunction& metric, const RemeshOptions& options) {
    meshing::check_plane_mesh(mesh);
    if (options.iterations < 0)
        throw InputError("the number of iterations cannot be negative");
    if (options.nodes > 0 && options.method != RemeshMethod::standard)
        throw InputError("only the standard method can aim at a number of nodes");
    if (!(options.norm >= 1))
        throw InputError("the norm of the error must be at least 1");
    if (options.gradation != 0 && !(options.gradation > 1 && options.gradation <= 100))
        throw InputError("the gradation must be above 1 and at most 100, or 0 for none");
    meshing::Sizing sizing(metric, options, meshing::domain_size(mesh));

    meshing::TagSets tag_sets;
    meshing::Triangulation triangulation(
        Mesh{.points = mesh.points, .cells = mesh.cells, .facets = tag_sets.encoded(mesh.facets)});
    meshing::pin_corners(triangulation);
    if (options.method == RemeshMethod::standard)
        meshing::adapt_by_quality(triangulation, sizing, options);
    else
        meshing::adapt_as_published(triangulation, sizing, options);

    Remeshed result{triangulation.to_mesh(), sizing.scale()};
    result.mesh.facets = tag_sets.decoded(result.mesh.facets);
    meshing::carry_over(mesh, result.mesh);
    return result;
}

} // namespace trinest
