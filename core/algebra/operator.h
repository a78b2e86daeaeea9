// Linear maps, for the algorithms that need nothing but products.
#pragma once

#include "core/algebra/cholesky.h"

typedef struct {
    int size;
    bool (*apply)(void *context, const double *x, double *y, Fault *fault); // NULL: no such map
    void *context;
} Operator;

static inline bool operator_apply(Operator map, const double *x, double *y, Fault *fault) {
    return map.apply(map.context, x, y, fault);
}

Operator matrix_operator(const Sparse *matrix);

// The inverse of what has been factored; absent for NULL.
Operator factor_operator(Cholesky *cholesky, int size);

// The inverse, by a Cholesky factorization.
Operator inverse_operator(Pool *pool, const Sparse *matrix, Fault *fault);
