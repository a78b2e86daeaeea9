// The least eigenvalues of A x = λ B x, each as often as it occurs.
#pragma once

#include "core/algebra/ritz.h"

// Round-off moves every eigenvalue of the inverse by about ε times the greatest. So this ratio of
// the last wanted one to the first leaves five digits.
static const double LEAST_RATIO = 1e-11;

// Ascending values, and B-orthonormal vectors one after the other. `solves` counts products with
// the inverse.
bool least_modes(Pencil pencil, int count, double *values, double *vectors, int *solves,
                 Fault *fault);

// The least positive λ of A x = λ B x, for any symmetric B whose pattern lies within A's.
// Ascending, each as often as it occurs, with xᵀBx = 1. `found` is less than `count` if there are
// no more positive ones (0 under pure tension); those that round-off cannot tell from ∞ do not
// count. An A that is not positive definite is a fault of that kind. `accurate` is as in a Pencil.
bool least_positive_modes(const Sparse *a, const Sparse *b, Operator accurate, int count,
                          double *values, double *vectors, int *found, int *solves, Fault *fault);

// What both rest on: the greatest μ of  scale · inverse · B x = μ x, each as often as it occurs.
// They descend if all are positive. `restarts` is as in Lanczos. Adds to `solves`.
bool greatest_modes(Pencil pencil, double scale, int restarts, int count, double *mu,
                    double *vectors, int *solves, Fault *fault);
