// Splits the load into a functional on polynomials, which moments can balance, and a small rest.
#pragma once

#include "core/form/form.h"
#include "core/form/load.h"

// For one degree k on triangles. Let I keep a function's values at the vertices, and its moments up
// to degree k − 2 on the edges and k − 3 in the cells. Then, in the energy norm,
//
//     |load(v) − ℓ(I v)| ≤ (oscillation + missed) ‖v‖.
typedef struct {
    double *dual_nets;  // ℓ
    double oscillation; // of what quadrature saw
    double missed;      // by quadrature; perhaps infinite
} SplitLoad;

// The load is integrated anew if its own quadrature missed too much beside the oscillation and
// `error`, the rest of the bound.
bool split_load(Pool *pool, const Form *form, const Load *load, double error, SplitLoad *split,
                Fault *fault);

// The factor that takes ‖D²v‖ to a bound by the energy norm.
static inline double softness(const Form *form) {
    return 1 / sqrt(stiffness_of(form->terms.materials).least);
}

// The demand on quadrature for a plate with these supports, but for its tolerance.
bool demand_create(Pool *pool, const Mesh *mesh, const uint8_t *support, Demand *demand,
                   Fault *fault);
