// What the supports leave free of a vector at each vertex.
#pragma once

#include "core/mesh/measure.h"

// The directions in which a vector at a vertex is free.
typedef struct {
    int count;
    Point axis[2];
} Directions;

// Along each edge that is on the boundary or held it blocks the tangent if `support & tangent_mask`
// is `wanted`, and the normal likewise. Edges that turn by round-off alone are one straight edge.
Directions *find_directions(Pool *pool, const Mesh *mesh, const uint8_t *support, int tangent_mask,
                            int normal_mask, bool wanted);

// By how much, in radians, the rounding of coordinates can turn an edge.
double straightness_tolerance(const Mesh *mesh, double length);
