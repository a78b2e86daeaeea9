// The sparse Cholesky factorization, by CHOLMOD.
#pragma once

#include "core/algebra/sparse.h"

#include <stdint.h>

typedef struct Cholesky Cholesky;

// The matrix has at least one row. One that is not positive definite is a fault of that kind.
Cholesky *cholesky_factor(Pool *pool, const Sparse *matrix, Fault *fault);

// x = A⁻¹ b; they may be the same array.
bool cholesky_solve(Cholesky *cholesky, const double *b, double *x, Fault *fault);

// The halves of a solve, in place: with A = G Gᵀ, they apply G⁻¹ and G⁻ᵀ.
bool cholesky_forward(Cholesky *cholesky, double *x, Fault *fault);
bool cholesky_backward(Cholesky *cholesky, double *x, Fault *fault);

// L D Lᵀ by columns. Each has its entry of D, and then those of L below the diagonal, ascending.
typedef struct {
    const int64_t *order; // row k of the factors is row order[k] of the matrix
    const int64_t *start, *length, *row;
    const double *value;
    Cholesky *solver; // for whole solves only
} Ldl;

// Of any symmetric matrix, without pivoting. Its last `border` rows are in no clique.
bool ldl_factor(Pool *pool, const Sparse *matrix, int border, Ldl *ldl, Fault *fault);
