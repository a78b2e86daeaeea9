// A spline cannot take a prescribed deflection or slope that is no polynomial. A function w that is
// never computed makes up the difference, in a thin lens along each edge.
#pragma once

#include "core/bound/pliancy.h"
#include "core/boundary/boundary.h"

// Bounds on the second derivatives, along an edge, of what the spline misses there.
typedef struct {
    double deflection, slope;
} Shortfall;

// The spline's trace has the degree p, and its outward slope p − 1. At the edge's ends both are
// right, and so is the trace's derivative.
bool find_shortfall(const Boundary *values, int edge, int p, const double *trace,
                    const double *slope, Shortfall *shortfall, Fault *fault);

typedef struct {
    double norm, pushed; // as in Energies, but not squared
    double peak;         // of |w|
} Remainder;

Remainder bound_remainder(const Form *form, const Pliancy *pliancy, const Shortfall *of_edge);
