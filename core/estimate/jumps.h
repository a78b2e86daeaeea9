// What a broken function leaves on each edge, as nets of one variable along the edge.
#pragma once

#include "core/form/form.h"
#include "core/form/strong.h"

// On the boundary each is one-sided.
typedef enum {
    VALUE_JUMP,  // u in the first cell less that in the second
    SLOPE_JUMP,  // the sum of the outward slopes
    MOMENT_JUMP, // M_nn in the first cell less that in the second
    SHEAR_JUMP,  // the sum of the outward Q·n; on the boundary, Kirchhoff's shear
    JUMP_KINDS,
} JumpKind;

typedef struct {
    int degree;
    double *nets;  // [edge][kind][degree + 1]
    LineRule line; // exact for their squares, with some to spare for data
    double basis[MAX_GAUSS_POINTS][MAX_DEGREE + 1];
} Jumps;

// Zero, until each cell is added.
Jumps *jumps_create(Pool *pool, const BrokenSpace *broken, Fault *fault);
void jumps_add_cell(Jumps *jumps, const BrokenSpace *broken, int cell, const Forces *forces);

// Both at once, for the form's own terms.
const Jumps *jumps_of(Pool *pool, const Form *form, const double *nets, Fault *fault);

// At a point of jumps->line.
double jump_at(const Jumps *jumps, int edge, JumpKind kind, int point);
