// From a list of triangles that nobody has checked to a mesh.
#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    Point *vertices;
    int *triangles; // three valid indices for each, in either orientation
    int vertex_count, triangle_count;
} Triangulation;

// The same vertices and cells, each cell counterclockwise with its longest side first. Fails on a
// flat cell. `list` is the place of the triangles, or NULL if they have none of their own.
Mesh *triangulation_orient(Pool *pool, const Triangulation *given, const char *list, Fault *fault);

// Also refuses overlaps and hanging vertices, warns of slits, and drops unused vertices.
Mesh *triangulation_check(Pool *pool, const Triangulation *given, const char *list,
                          Warnings *warnings, Fault *fault);
