// The boundary of a domain with the rule along it, for drawing. Nothing is solved, and no polygon
// is meshed.
#pragma once

#include "core/boundary/boundary.h"

// A straight part of the boundary, under one rule.
typedef struct {
    Point from, to;
    int rule; // as in Boundary
} Stroke;

typedef struct {
    Stroke *strokes;
    int count, capacity;
} Rim;

// Arcs and the ends of rules are found to within 1/200 of the diameter, or 1/5000 of a long
// boundary. A box has no strokes.
bool rim_trace(Pool *pool, const Domain *domain, const Rules *rules, Rim *rim, Fault *fault);
