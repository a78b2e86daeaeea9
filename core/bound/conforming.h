// A function u_c near a discrete solution that has continuous slopes and meets the essential
// conditions: a Clough–Tocher spline on the thirds of the triangles.
#pragma once

#include "core/bound/moments.h"

typedef struct {
    double distance;           // ‖u_h − u_c‖ in the energy norm
    const BrokenSpace *broken; // on the split mesh, if the function was asked for
    double *nets;
} Conforming;

// The form is of c0ip with one degree, on triangles.
bool conforming_create(Pool *pool, const Form *form, const double *nets, bool keep_function,
                       Conforming *conforming, Fault *fault);
