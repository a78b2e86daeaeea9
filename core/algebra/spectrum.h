// Extreme eigenvalues of a symmetric pencil, by ARPACK. Not re-entrant.
#pragma once

#include "core/algebra/operator.h"

typedef struct {
    int count;        // of eigenvalues
    double tolerance; // on their residuals, relative
    int kept;         // vectors between restarts
    int seed;         // of the first
    int restarts;     // at most; 0 for the usual limit
} Lanczos;

// Rough and repeatable, so that it has a part of every eigenvector.
void fill_start(int n, int seed, double *x);

// The greatest μ of  inverse · B x = μ x, descending, where B is positive definite and `inverse` is
// symmetric. With inverse = A⁻¹ they are the reciprocals of the least λ of A x = λ B x. The
// vectors, one after the other and B-orthonormal, are written unless they are NULL.
bool greatest_eigenvalues(Operator inverse, Operator b, Lanczos settings, double *values,
                          double *vectors, Fault *fault);

// Lanczos needs more unknowns than it keeps vectors; for few the whole pencil is formed instead.
static inline bool is_solved_densely(int size, Lanczos settings) {
    return size <= max_int(100, 2 * settings.kept);
}

// A lower bound of the 1-norm of a symmetric map, nearly always within a factor of 3 (Hager,
// Higham).
bool estimate_one_norm(Operator map, double *norm, Fault *fault);
