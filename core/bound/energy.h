// The energy of the difference between two piecewise polynomials, with each coefficient at one end
// of its range.
#pragma once

#include "core/bound/pliancy.h"

// On the form's triangles, on their thirds, or on the rectangles that they halve. Without nets it
// is zero.
typedef struct {
    const BrokenSpace *broken;
    const double *nets;
} Piecewise;

typedef struct {
    double bending, lower; // both squared. The membrane forces count if they are a tension
    double pushed;         // if they are not: their work on v is at most this · ‖v‖
} Energies;

// `sign` is 1 for upper bounds, and −1 for lower ones.
Energies energies_between(const Form *form, const Pliancy *pliancy, Piecewise a, Piecewise b,
                          int sign);
