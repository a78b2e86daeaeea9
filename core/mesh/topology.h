// Builds a mesh from its cells, and finds what follows from how they are joined.
#pragma once

#include "core/mesh/mesh.h"

// Room for the vertices and cells, which the caller fills in before mesh_connect.
Mesh *mesh_create(Pool *pool, Shape shape, int vertex_count, int cell_count, Fault *fault);

// Finds the edges. Fails if two cells lie on the same side of one.
bool mesh_connect(Pool *pool, Mesh *mesh, Fault *fault);

// The same cells, with one vertex for each fan of cells around an old vertex. This opens the mesh
// along the edges with `cut` set (it may be NULL), parts cells that only touch at a point, and
// drops unused vertices. A cut must be two edges long, or reach the boundary.
Mesh *mesh_separate(Pool *pool, const Mesh *mesh, const bool *cut, Fault *fault);

// Gives each edge that has a segment a copy of its own. In a new mesh those are the boundary's, and
// straight and unnamed.
bool mesh_add_segments(Pool *pool, Mesh *mesh, Fault *fault);

// Numbers the connected parts from 0 into part[cell], and returns how many there are.
int mesh_label_parts(const Mesh *mesh, int *part);

double mesh_area(const Mesh *mesh);

// Checks everything that the head of mesh.h promises.
bool mesh_is_valid(const Mesh *mesh);
