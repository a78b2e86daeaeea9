#include "core/form/operators.h"

#include "core/base/vector.h"

Operator form_inverse(Pool *pool, const Form *form, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *matrix = form_matrix(&scratch, form, fault);
    return matrix ? inverse_operator(pool, matrix, fault) : (Operator){0};
}

typedef struct {
    const Form *form;
    double *all_dofs, *nets, *dual_nets;
} FormProduct;

// y = Eᵀ A E x, with zeros at the held degrees of freedom.
static bool apply_form(void *context, const double *x, double *y, Fault *fault) {
    FormProduct *product = context;
    const Space *space = product->form->space;
    vector_copy(space->free_count, x, product->all_dofs);
    vector_zero(space->dof_count - space->free_count, product->all_dofs + space->free_count);
    space_expand(space, product->all_dofs, product->nets);
    if (!form_apply(product->form, (State){.nets = product->nets}, product->dual_nets, fault))
        return false;
    space_contract(space, product->dual_nets, product->all_dofs);
    vector_copy(space->free_count, product->all_dofs, y);
    return true;
}

Operator form_operator(Pool *pool, const Form *form, Fault *fault) {
    const Space *space = form->space;
    FormProduct product = {form, NEW(pool, double, space->dof_count),
                           NEW(pool, double, broken_size(space->broken)),
                           NEW(pool, double, broken_size(space->broken))};
    void *kept = pool_copy(pool, &product, 1, sizeof product);
    return (Operator){space->free_count, pool_exhausted(pool, fault) ? NULL : apply_form, kept};
}
