// A function u_c near a discrete solution that has continuous slopes and meets the essential
// conditions: a Clough–Tocher spline on the thirds of the triangles.
#pragma once

#include "core/bound/moments.h"
#include "core/bound/remainder.h"
#include "core/bound/solved.h"

typedef struct {
    double distance;           // a bound on ‖u_h − u_c‖ in the energy of bending
    const BrokenSpace *broken; // on the split mesh, if the function was asked for
    double *nets;
    Shortfall *shortfalls; // of each edge, with prescribed values; else NULL
} Conforming;

// It meets `holds`, which has at least the space's.
bool conforming_create(Pool *pool, const Solved *solved, Holds holds, bool keep_function,
                       Conforming *conforming, Fault *fault);
