// The sparse Cholesky factorization, by CHOLMOD.
#pragma once

#include "core/form/sparse.h"

typedef struct Cholesky Cholesky;

// The matrix has at least one row. One that is not positive definite is a fault of that kind.
Cholesky *cholesky_factor(Pool *pool, const Sparse *matrix, Fault *fault);

// x = A⁻¹ b; they may be the same array.
bool cholesky_solve(Cholesky *cholesky, const double *b, double *x, Fault *fault);

// Of any symmetric matrix, by the signs in LDLᵀ without pivoting.
bool count_negative_eigenvalues(const Sparse *matrix, int *count, Fault *fault);
