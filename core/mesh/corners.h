// The boundary's vertices. One boundary edge arrives at each, and one leaves it.
#pragma once

#include "core/mesh/measure.h"

// For each boundary vertex, the edge that leaves it. NULL if memory is short.
int *mesh_leaving_edges(Pool *pool, const Mesh *mesh);

// In degrees, between the tangents of the arcs that the edges stand for.
double inner_angle(const Mesh *mesh, const Edge *arriving, const Edge *leaving);
