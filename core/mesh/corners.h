// The boundary's vertices. One boundary edge arrives at each, and one leaves it.
#pragma once

#include "core/mesh/measure.h"

// For each boundary vertex, the edge that leaves it, or that arrives. NULL if memory is short.
int *mesh_leaving_edges(Pool *pool, const Mesh *mesh);
int *mesh_arriving_edges(Pool *pool, const Mesh *mesh);

// In degrees, between the tangents of the arcs that the edges stand for.
double inner_angle(const Mesh *mesh, const Edge *arriving, const Edge *leaving);

// The outward normal at a fraction t of the way along the edge's arc.
Point arc_normal(const Mesh *mesh, const Edge *edge, double t);

enum { NO_EDGE = -1 };

// For each edge of a slit, the edge of the other bank that lies beside its start. Else NO_EDGE.
int *mesh_facing_edges(Pool *pool, const Mesh *mesh, Fault *fault);

// For each edge of the rim, the one that follows it, across any cuts. Their banks must match, as
// they do until the mesh adapts. NULL on failure.
int *mesh_next_on_rim(Pool *pool, const Mesh *mesh, Fault *fault);

// Angles that differ by less than this many degrees are the same one, with rounded coordinates.
static const double ANGLE_ROUNDING = 0.01;

static inline bool is_straight(double angle) {
    return fabs(angle - 180) < ANGLE_ROUNDING;
}

static inline bool is_reentrant(double angle) {
    return angle > 180 + ANGLE_ROUNDING;
}
