// The sparse LU factorization, by UMFPACK, for matrices that are not definite.
#pragma once

#include "core/algebra/sparse.h"

// Entries in any order; repeated ones add up.
typedef struct {
    int size;
    long count;
    long *row, *column;
    double *value;
} Triplets;

typedef struct Lu Lu;

// It is fastest with a symmetric pattern and a diagonal that can serve as the pivots.
Lu *lu_factor(Pool *pool, const Triplets *matrix, Fault *fault);

// x = A⁻¹ b, for two different arrays.
bool lu_solve(Lu *lu, const double *b, double *x, Fault *fault);

// For many matrices of one symmetric pattern, with no iterative refinement.
Lu *lu_analyse(Pool *pool, const Sparse *pattern, Fault *fault);

// `upper` has the entries above the diagonal, transposed.
bool lu_refactor(Lu *lu, const Sparse *lower, const Sparse *upper, Fault *fault);
