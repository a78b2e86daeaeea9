// The least eigenvalues of A x = λ B x, each as often as it occurs.
#pragma once

#include "core/algebra/operator.h"

typedef struct {
    Operator inverse; // of A + shift · B, which is positive definite
    Operator b;       // positive definite
    double shift;
    Operator accurate; // A with less round-off than the inverse has; may be absent
} Pencil;

// Ascending values, and B-orthonormal vectors one after the other. `solves` counts products with
// the inverse.
bool least_modes(Pencil pencil, int count, double *values, double *vectors, int *solves,
                 Fault *fault);
