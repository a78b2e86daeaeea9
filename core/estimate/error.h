// The true error against an exact solution.
#pragma once

#include "core/form/form.h"

typedef struct {
    double l2, h1;    // ‖e‖ and ‖∇e‖
    double energy;    // (Σ_T ∫ M(e):D²e)^½
    double mesh_norm; // with the penalty term too
} Errors;

// With `up_to_constant`, the exact solution is shifted to mean zero first.
bool true_errors(const Form *form, const double *nets, Formula exact, bool up_to_constant,
                 Errors *errors, Fault *fault);
