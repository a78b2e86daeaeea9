// Boundary vertices at which the edges are almost in line, or almost at a right angle. There the
// two edges' conditions on the derivatives are almost the same ones.
#pragma once

#include "core/element/space.h"

// In radians. Edges that miss by less are taken for a straight edge or a right angle whose
// coordinates were rounded. As a corner they would hold derivatives that should be free.
static const double SLIGHT_KINK = 1e-3;

typedef enum {
    NO_KINK, // in line or at a right angle, up to round-off
    SLIGHT,  // within SLIGHT_KINK of that
    CORNER,
    CURVED, // an edge stands for an arc
} Kink;

// Between the boundary edges that arrive at a vertex and leave it.
Kink kink_between(const Mesh *mesh, const int edges[2]);

// Warns where an element with slopes at its vertices solves for another plate, or converges so
// slowly that it might as well. The bound is made with such an element.
bool advise_on_kinks(const Space *space, bool bound_is_large, Warnings *warnings, Fault *fault);
