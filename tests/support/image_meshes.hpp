#pragma once

#include "trinest/image/image.hpp"
#include "trinest/mesh/mesh.hpp"

#include <functional>
#include <vector>

// Slow and plain checks that share no code with the library's implicit hierarchy.
namespace trinest::test {

Image image_from(const ImageInfo& info, const std::function<double(int x, int y, int c)>& sample);

/// Waves, a step and some noise, which leave triangles of many sizes.
Image varied_image(const ImageInfo& info, unsigned seed);

/// The field `value` at every sample of an image, by barycentric coordinates. NaN where no
/// triangle covers the pixel.
std::vector<double> rasterise(const Mesh& mesh, const ImageInfo& info);

/// Infinite if the mesh lacks a sample that is valid.
double largest_error(const Mesh& mesh, const Image& image);

/// Whether the triangles are positive and tile the image's rectangle edge to edge.
bool tiles_rectangle(const Mesh& mesh, int width, int height);

/// Whether each edge is used exactly once in each direction.
bool is_closed_surface(const Mesh& mesh);

double enclosed_volume(const Mesh& mesh);
double longest_edge(const Mesh& mesh);

} // namespace trinest::test
