// Splits the load into a functional on polynomials, which moments can balance, and a small rest.
#pragma once

#include "core/bound/lower_terms.h"
#include "core/bound/pliancy.h"
#include "core/form/form.h"
#include "core/form/load.h"

// For one degree k on triangles. Let I keep a function's values at the vertices, and its moments up
// to degree k − 2 on the edges and k − 3 in the cells. Then, in the energy norm,
//
//     |load(v) − ℓ(I v)| ≤ (oscillation + missed) ‖v‖.
typedef struct {
    double *dual_nets;  // ℓ
    double oscillation; // of what quadrature saw
    double missed;      // by quadrature, and by the fits of coefficients; perhaps infinite
} SplitLoad;

// The load is integrated anew if its own quadrature missed too much beside the oscillation and
// `error`, the rest of the bound.
bool split_load(Pool *pool, const Solved *solved, const LowerTerms *lower, const Pliancy *pliancy,
                double error, SplitLoad *split, Fault *fault);
