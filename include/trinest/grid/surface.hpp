#pragma once

#include "trinest/image/georeference.hpp"
#include "trinest/mesh/mesh.hpp"

// From an image's mesh, as `extract_mesh` gives it, to a surface in space.
namespace trinest {

/// The heights in metres, −10000 + 0.1·(65536·R + 256·G + B), of a Terrain-RGB tile. Transparent
/// pixels are missing. Throws InputError unless the image is 8-bit RGB or RGBA.
Image decode_terrain_rgb(const Image& tile);

/// Sets z to `z_scale` times the height: the brightness of a colour image, else its first channel.
/// Triangles with a missing height are removed. `info` is that of the meshed image.
void raise_to_heights(Mesh& mesh, const ImageInfo& info, double z_scale = 1);

/// For a colour image, adds the point field `colour`: red, green and blue from 0 to 255, which mesh
/// formats with vertex colours store as such.
void add_vertex_colours(Mesh& mesh, const ImageInfo& info);

/// Moves points from columns and rows to the map, keeping the triangles facing up.
void move_to_map(Mesh& mesh, const MapTransform& transform);

/// Closes a surface that faces up with walls and a flat base, `thickness` below its lowest point.
/// Every edge then has two triangles: where parts of the surface touch at a single point, a
/// triangle is removed to part them. Throws InputError unless `thickness` is positive.
Mesh add_solid_base(Mesh surface, double thickness);

} // namespace trinest
