// Finds the cells that hold given points.
#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    int point, cell;
    Point reference;
    double share; // 1 / the number of cells that hold the point
} Hit;

typedef struct {
    Hit *items; // by cell; a point on an edge or a vertex has several
    int count;
} Hits;

// A point between a rim edge and its arc belongs to that edge's cell. A point outside is a fault
// at `list`/index`suffix`.
bool mesh_locate(Pool *pool, const Mesh *mesh, const Point *points, int count, const char *list,
                 const char *suffix, Hits *hits, Fault *fault);
