#pragma once

#include "trinest/core/progress.hpp"
#include "trinest/meshing/domain.hpp"
#include "trinest/nested/hierarchy.hpp"

namespace trinest {

/// How the interior points are placed.
enum class Cloud {
    /// Each makes an ideal triangle with those before it, from the boundary inwards (Rebay 1993).
    layers,
    /// On horizontal lines, after Lo (1985).
    rows,
};

enum class Triangulator { delaunay, front };

enum class Smoother {
    laplacian,
    /// A genetic search for equal angles around each node.
    genetic_angles,
    /// A genetic search for edges of equal length around each node.
    genetic_lengths,
};

struct GenerateOptions {
    Cloud cloud = Cloud::layers;
    Triangulator triangulator = Triangulator::delaunay;
    /// Remove nodes with three or four neighbours, and flip edges towards six.
    bool regularise = true;
    Smoother smoother = Smoother::laplacian;
    int sweeps = 3;
    std::uint64_t seed = 1;
    /// Go on until the mesh reaches `promised_angle` and `promised_quality`, with smaller triangles
    /// than were asked for where narrow parts need them.
    bool polish = true;
};

/// The smallest angle in degrees, away from corners of the domain that are sharper themselves.
inline constexpr double promised_angle = 28;
/// The mean of 4√3·area / Σ edge².
inline constexpr double promised_quality = 0.97;

struct GeneratedMesh {
    /// Its facets are the edges on curves. An attachment records the arcs and splines.
    Mesh mesh;
    /// What was chosen or left out, and any promise that was not kept, one line each.
    std::vector<std::string> notices{};
};

/// Throws InputError, with the place, if curves cross, a contour is open, regions overlap or a hole
/// lies outside its region.
GeneratedMesh generate_mesh(const Domain& domain, const GenerateOptions& options = {},
                            const Progress& progress = {});

/// The name of the attachment with the arcs and splines of a generated mesh.
inline constexpr std::string_view curves_attachment = "trinest_curves";

/// Makes refinement follow the curves recorded in a mesh, if it has any. Throws InputError if the
/// record is damaged.
void follow_curves(Hierarchy& hierarchy, std::span<const Field> attachments);

/// What becomes of a triangle, by its indicator as a share of the largest.
struct CloudThresholds {
    /// Below this its nodes go, unless they are on a curve or a neighbour is refined.
    double remove = 0.02;
    /// From this on it gains its centroid.
    double centroid = 0.3;
    /// From this on it gains the midpoints of its edges instead.
    double midpoints = 0.5;
    /// From this on it gains two rounds of midpoints.
    double twice = 0.8;
};

/// Adapts a plane mesh by adding and removing points and triangulating them again. The result is
/// not nested in the input. It keeps the tags and follows the curves, but has no fields.
Mesh edit_cloud(const Mesh& mesh, std::span<const double> indicator,
                const CloudThresholds& thresholds = {});

} // namespace trinest
