// Where along the boundary each rule governs. Interval arithmetic proves a condition true or false
// on whole parts of an edge, so a short support is never missed between two samples.
#pragma once

#include "core/boundary/boundary.h"

// A part of an edge under one rule. It begins where the one before ends.
typedef struct {
    double end; // as for edge_point; the last of an edge ends at 1
    int rule;
} Stretch;

typedef struct {
    Stretch *items;
    int *first;            // of each edge, and one more; an inner edge has none
    bool meets[MAX_RULES]; // does the rule take more than points, even if a later one overrides it?
} Stretches;

// Single points are left out, with a warning if they were meant as supports. An end within a
// millionth of the plate's diameter from a vertex is moved there, as for "x < 1e-9".
bool find_stretches(Pool *pool, const Mesh *mesh, const Rules *rules, Stretches *stretches,
                    Warnings *warnings, Fault *fault);
