// How far a plate can deflect for a given bending: constants G_T with
//
//     max_T |v| ≤ G_T ‖D²v‖
//
// for every v that the supports allow. They turn a force that quadrature may have missed into a
// bound on its work. They follow from the mesh alone, and are some tens of times too large.
#pragma once

#include "core/bound/tripod.h"
#include "core/mesh/measure.h"

// |v − its linear interpolant| ≤ this · ‖D²v‖_T all over a triangle: the greatest that
// point_bound in oscillation.c can be.
static inline double greatest_sag(const Mesh *mesh, int cell) {
    return 0.5 * square(cell_diameter(mesh, cell)) / sqrt(cell_area(mesh, cell));
}

// For each triangle. The pins count as supports.
typedef struct {
    double *value; // G_T: a bound on the corners' |v| plus the greatest sag
    double *slope; // the same for the quadratic mean of |∇v|, over the triangle and over each side
} Flexibility;

bool find_flexibility(Pool *pool, const Mesh *mesh, Holds holds, const Tripods *tripods,
                      Flexibility *flexibility, Fault *fault);
