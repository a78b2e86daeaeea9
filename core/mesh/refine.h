// Finer meshes. Each keeps the mesh it came from, its vertices, and the order of its cells; a new
// vertex on a curved rim goes on the arc.
#pragma once

#include "core/mesh/mesh.h"

// Cuts every cell into four that are similar to it.
Mesh *mesh_refine(Pool *pool, const Mesh *mesh, Fault *fault);

// Newest-vertex bisection: halves the edges with `split` set, and as few others as conformity
// needs, which it adds to `split`. The new vertices come in the order of those. For triangles.
Mesh *mesh_bisect(Pool *pool, const Mesh *mesh, bool *split, Fault *fault);

// Cuts the rectangles along the line through a point and across a direction, which is x or y.
Mesh *mesh_cut_rectangles(Pool *pool, const Mesh *mesh, Point through, Point across, Fault *fault);

// Cuts every triangle into three at its centroid. Side s of cell c is side 0 of cell 3c + s.
Mesh *mesh_split(Pool *pool, const Mesh *mesh, Fault *fault);

// Cuts every rectangle c into the triangles 2c and 2c + 1. A mesh of triangles is returned as it
// is.
const Mesh *mesh_as_triangles(Pool *pool, const Mesh *mesh, Fault *fault);
