#include "core/algebra/operator.h"

static bool apply_matrix(void *matrix, const double *x, double *y, Fault *fault) {
    sparse_multiply(matrix, x, y);
    return true;
}

Operator matrix_operator(const Sparse *matrix) {
    return (Operator){matrix->size, apply_matrix, (void *)matrix};
}

static bool apply_inverse(void *cholesky, const double *x, double *y, Fault *fault) {
    return cholesky_solve(cholesky, x, y, fault);
}

Operator factor_operator(Cholesky *cholesky, int size) {
    return (Operator){size, cholesky ? apply_inverse : NULL, cholesky};
}

Operator inverse_operator(Pool *pool, const Sparse *matrix, Fault *fault) {
    return factor_operator(cholesky_factor(pool, matrix, fault), matrix->size);
}
