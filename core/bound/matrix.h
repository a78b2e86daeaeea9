// Dense matrices whose entries have a radius. Products enclose the rounding of BLAS by its usual
// bound γₙ|A||B| (Rump), which holds for any order of summation.
#pragma once

#include "core/base/pool.h"

// By rows. Once the pool has failed, every result is empty.
typedef struct {
    int rows, columns;
    double *mid, *radius;
} Matrix;

Matrix matrix_create(Pool *pool, int rows, int columns);

// A·B, or Aᵀ·B.
Matrix matrix_product(Pool *pool, Matrix a, bool transposed, Matrix b);

// s·A + t·B, where s and t may each be off by a few roundings.
Matrix matrix_combination(Pool *pool, double s, Matrix a, double t, Matrix b);

Matrix matrix_columns(Pool *pool, Matrix a, int count);

// Of a symmetric matrix that is within 1/2 of the identity; otherwise its radii are infinite.
Matrix matrix_inverse_near_identity(Pool *pool, Matrix a);
