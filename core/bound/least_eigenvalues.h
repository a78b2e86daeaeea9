// Lower bounds on the least eigenvalues of a sparse pencil, which trust no eigensolver.
#pragma once

#include "core/algebra/sparse.h"

// A x = λ B x, for any positive semidefinite A that is at least stiffness − diag(slack).
typedef struct {
    const Sparse *stiffness;
    const double *slack;
    const Sparse *mass; // B: positive definite, with the stiffness's pattern
} LowerPencil;

// Ascending values, and their vectors one after the other.
typedef struct {
    int count;
    const double *values, *vectors;
} Guesses;

// If it sets `proved`, λ_j ≥ lower[j], and that is a little under the guess. Guesses that are
// poor, or that skip an eigenvalue, can only keep it from being set.
bool bound_least_eigenvalues(LowerPencil pencil, Guesses guesses, double *lower, bool *proved,
                             Fault *fault);
