// How far a plate can deflect for a given bending: constants G_T with
//
//     max_T |v| ≤ G_T ‖D²v‖
//
// for every v that the supports allow. They turn a force that quadrature may have missed into a
// bound on its work. They follow from the mesh alone, and are some tens of times too large.
#pragma once

#include "core/mesh/measure.h"

// |v − its linear interpolant| ≤ this · ‖D²v‖_T all over a triangle: the greatest that
// point_bound in oscillation.c can be.
static inline double greatest_sag(const Mesh *mesh, int cell) {
    return 0.5 * square(cell_diameter(mesh, cell)) / sqrt(cell_area(mesh, cell));
}

// For each triangle; infinite where the plate can move. It is a bound on the corners' |v| plus the
// greatest sag. `support` is that of each edge. NULL on a fault.
double *find_flexibility(Pool *pool, const Mesh *mesh, const uint8_t *support, Fault *fault);
