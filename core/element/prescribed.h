// The deflection and the slope that an edge is held to.
#pragma once

#include "core/element/bernstein.h"
#include "core/formula/smooth.h"

// Either one function gives both, or each has its own. A NULL function is zero.
typedef struct {
    const Smooth *data;
    const Smooth *deflection, *slope; // the slope is outward
} Prescribed;

// The derivatives up to an order, at a fraction t of the way along the edge's chord, of a function
// that has these values. What they do not decide is that of the deflection's formula.
bool prescribed_jet(Prescribed held, const Mesh *mesh, int edge, double t, int order, Jet *jet,
                    Fault *fault);
