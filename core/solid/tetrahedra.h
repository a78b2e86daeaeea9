// Conforming meshes of a box. A cell's vertices are in the order that bisection needs, so it may
// have either orientation.
#pragma once

#include "core/base/pool.h"

typedef struct {
    double x[3];
} Vertex;

typedef struct {
    int vertex[4];
    int tag; // the edge from vertex 0 to this one is cut next
} Tetrahedron;

typedef struct {
    Vertex low, high;
} Brick;

typedef struct {
    Brick brick;
    Vertex *vertices;
    Tetrahedron *cells;
    int vertex_count, cell_count;
} SolidMesh;

// Each of the bricks is cut into six around its diagonal from lowest to highest corner (Kuhn).
SolidMesh *solid_grid(Pool *pool, Brick brick, const int counts[3], Fault *fault);

// Bisects each cell `times[cell]` times, and others as conformity needs (Maubach).
SolidMesh *solid_bisect(Pool *pool, const SolidMesh *mesh, const int *times, Fault *fault);

typedef struct {
    double gradient[4][3]; // of the barycentric coordinates
    double volume, diameter;
    bool right_handed;
} SolidMap;

SolidMap solid_map(const SolidMesh *mesh, int cell);

Vertex solid_point(const SolidMesh *mesh, int cell, const double barycentric[4]);

// Bits 2i and 2i + 1: is the vertex on the low or the high face of axis i?
unsigned faces_at(const SolidMesh *mesh, int vertex);

double brick_length(Brick brick);
double brick_volume(Brick brick);
