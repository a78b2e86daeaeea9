// Finds the cells that hold given points.
#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    int point, cell;
    Point reference;
    double share; // equal among the banks of a slit, and among the cells of each bank
} Hit;

typedef struct {
    Hit *items; // by cell; a point on an edge or a vertex has several
    int count;
} Hits;

// A point that no cell holds belongs to the nearest, if it lies between a rim edge and its arc or
// within a millionth of the plate's size. Any other is a fault at `list`/index`suffix`.
bool mesh_locate(Pool *pool, const Mesh *mesh, const Point *points, int count, const char *list,
                 const char *suffix, Hits *hits, Fault *fault);
