#include "core/algebra/operator.h"

#include "core/base/vector.h"
#include "core/form/assemble.h"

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

Operator inverse_operator(Pool *pool, const Sparse *matrix, Fault *fault) {
    Cholesky *cholesky = cholesky_factor(pool, matrix, fault);
    return (Operator){matrix->size, cholesky ? apply_inverse : NULL, cholesky};
}

Operator plate_inverse(Pool *pool, const PlateForm *form, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *matrix = plate_assemble(&scratch, form, fault);
    return matrix ? inverse_operator(pool, matrix, fault) : (Operator){0};
}

typedef struct {
    const PlateForm *form;
    double *all_dofs, *nets, *dual_nets;
} PlateProduct;

static bool apply_plate(void *context, const double *x, double *y, Fault *fault) {
    PlateProduct *product = context;
    const Space *space = product->form->space;
    vector_copy(space->free_count, x, product->all_dofs);
    vector_zero(space->dof_count - space->free_count, product->all_dofs + space->free_count);
    space_expand(space, product->all_dofs, product->nets);
    plate_apply(product->form, product->nets, product->dual_nets);
    space_contract(space, product->dual_nets, product->all_dofs);
    vector_copy(space->free_count, product->all_dofs, y);
    return true;
}

Operator plate_operator(Pool *pool, const PlateForm *form, Fault *fault) {
    const Space *space = form->space;
    PlateProduct product = {form, NEW(pool, double, space->dof_count),
                            NEW(pool, double, broken_size(space->broken)),
                            NEW(pool, double, broken_size(space->broken))};
    void *kept = pool_copy(pool, &product, 1, sizeof product);
    return (Operator){space->free_count, pool_exhausted(pool, fault) ? NULL : apply_plate, kept};
}
