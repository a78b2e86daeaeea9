// Extreme eigenvalues of a symmetric pencil, by ARPACK. Not re-entrant.
#pragma once

#include "core/solver/operator.h"

// The `count` greatest μ of  inverse · B x = μ x, descending, where `inverse` is that of a positive
// definite A and B is positive definite. They are the reciprocals of the least λ of A x = λ B x.
// `vectors` (count × size, B-orthonormal) may be NULL.
bool greatest_eigenvalues(Operator inverse, Operator b, int count, double tolerance, double *values,
                          double *vectors, Fault *fault);

// A lower bound of the 1-norm of a symmetric map, nearly always within a factor of 3 (Hager,
// Higham).
bool estimate_one_norm(Operator map, double *norm, Fault *fault);
