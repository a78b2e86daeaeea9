// The terms of lower order, under the discrete solution, as a further load. By parts it is
//
//     Σ_T ∫ g v + Σ_E ∫ j v + Σ_T ∫_∂T μ ∂ₙv + Σ F v(vertex),     g = div(N∇u) − k u + patch loads.
//
// The moment field takes μ as its normal moment; the others join the load that it balances.
#pragma once

#include "core/bound/solved.h"

typedef struct {
    double *dual_nets; // of g, j and F
    double *pressure;  // [cell][mode]: g in Dubiner's basis up to degree k, times √|T|
    double *moments; // [edge][cell][point of form->line]: μ's projection on degree k − 1; or NULL
    double *rest;    // all else that is left of v − Iv is at most this · ‖D²v‖_T
} LowerTerms;

// All is NULL if the form has none.
bool lower_terms_create(Pool *pool, const Solved *solved, LowerTerms *lower, Fault *fault);
