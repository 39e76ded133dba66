#include "meshing/image/insertion.hpp"

#include "meshing/delaunay.hpp"
#include "meshing/image/surface.hpp"

#include <queue>

namespace trinest::meshing {
namespace {

/// The triangles that miss the bound, worst first.
class MisfitQueue {
public:
    struct Entry {
        Misfit misfit;
        Index triangle;
        /// Entries of a triangle that has changed since are passed over.
        Index revision;

        bool operator<(const Entry& other) const {
            return std::pair(misfit.error, triangle) <
                   std::pair(other.misfit.error, other.triangle);
        }
    };

    MisfitQueue(const Triangulation& mesh, const Image& image, double epsilon)
        : mesh_(mesh), image_(image), epsilon_(epsilon) {
        for (Index triangle = 0; triangle < mesh.triangle_slots(); ++triangle)
            if (mesh.has_triangle(triangle))
                update(triangle);
    }

    void update(Index triangle) {
        revisions_.resize(mesh_.triangle_slots());
        ++revisions_[triangle];
        const Misfit misfit = measure_misfit(image_, mesh_.points_from(3 * triangle));
        if (misfit.error > epsilon_)
            entries_.push({misfit, triangle, revisions_[triangle]});
    }

    /// Null once every triangle is within the bound.
    const Entry* worst() {
        while (!entries_.empty() && entries_.top().revision != revisions_[entries_.top().triangle])
            entries_.pop();
        return entries_.empty() ? nullptr : &entries_.top();
    }

private:
    const Triangulation& mesh_;
    const Image& image_;
    double epsilon_;
    std::priority_queue<Entry> entries_;
    std::vector<Index> revisions_;
};

} // namespace

double insert_worst_pixels(Triangulation& mesh, const Image& image, double epsilon,
                           std::size_t count, const Progress& progress) {
    MisfitQueue queue(mesh, image, epsilon);
    const auto most = static_cast<double>(std::min(count, image.info().pixel_count()));
    double lowest = HUGE_VAL;
    for (std::size_t inserted = 0; const MisfitQueue::Entry* worst = queue.worst(); ++inserted) {
        const Misfit misfit = worst->misfit;
        lowest = std::min(lowest, misfit.error);
        if (inserted == count)
            return lowest;
        if (progress && inserted % 4096 == 0)
            progress("inserting", std::max(epsilon / lowest, static_cast<double>(inserted) / most));
        const Index vertex =
            insert_point(mesh, misfit.pixel, locate(mesh, misfit.pixel, worst->triangle));
        for (const Index edge : mesh.fan(vertex))
            queue.update(triangle_of(edge));
    }
    return epsilon;
}

} // namespace trinest::meshing
