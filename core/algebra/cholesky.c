#include "core/algebra/cholesky.h"

#include "core/algebra/dissection.h"
#include "core/base/vector.h"

#include <suitesparse/cholmod.h>

typedef SuiteSparse_long Index; // a large factor has more than 2³¹ entries

struct Cholesky {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *workspace[2];
};

static void release(void *object) {
    Cholesky *c = object;
    cholmod_l_free_factor(&c->factor, &c->common);
    cholmod_l_free_dense(&c->solution, &c->common);
    cholmod_l_free_dense(&c->workspace[0], &c->common);
    cholmod_l_free_dense(&c->workspace[1], &c->common);
    cholmod_l_finish(&c->common);
}

static Index *widened(Pool *pool, const int *narrow, int count) {
    Index *wide = NEW(pool, Index, count);
    for (int i = 0; wide && i < count; i++)
        wide[i] = narrow[i];
    return wide;
}

static bool check_status(const Cholesky *c, Fault *fault) {
    int status = c->common.status;
    if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
        return out_of_memory(fault);
    if (status == CHOLMOD_NOT_POSDEF)
        return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "", "The matrix is not positive definite.");
    return status >= CHOLMOD_OK ||
           FAIL(fault, FAULT_INTERNAL, "", "CHOLMOD failed with status %d.", status);
}

static bool order_with_border(const Sparse *matrix, int border, int *order, Fault *fault) {
    Sparse inner = *matrix;
    inner.size -= border;
    for (int i = inner.size; i < matrix->size; i++)
        order[i] = i;
    return dissection_order(&inner, order, fault);
}

static Cholesky *factor(Pool *pool, const Sparse *matrix, int border, int mode, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = matrix->size, *order = NEW(&scratch, int, n);
    bool planar = matrix->cliques.centre != NULL;
    if (pool_exhausted(&scratch, fault) ||
        (planar && !order_with_border(matrix, border, order, fault)))
        return NULL;
    Index *permutation = widened(&scratch, order, n);
    cholmod_sparse lower = {.nrow = (size_t)n,
                            .ncol = (size_t)n,
                            .nzmax = (size_t)matrix->start[n],
                            .p = widened(&scratch, matrix->start, n + 1),
                            .i = widened(&scratch, matrix->row, matrix->start[n]),
                            .x = matrix->value,
                            .stype = -1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
    if (pool_exhausted(&scratch, fault))
        return NULL;
    Cholesky *c = pool_object(pool, sizeof *c, release);
    if (pool_exhausted(pool, fault))
        return NULL;
    cholmod_l_start(&c->common);
    c->common.print = 0;
    c->common.supernodal = mode;
    c->common.quick_return_if_not_posdef = true;
    c->common.nmethods = 1;
    c->common.method[0].ordering = planar ? CHOLMOD_GIVEN : CHOLMOD_METIS;
    c->factor = cholmod_l_analyze_p(&lower, planar ? permutation : NULL, NULL, 0, &c->common);
    if (c->factor)
        cholmod_l_factorize(&lower, c->factor, &c->common);
    return check_status(c, fault) ? c : NULL;
}

// The simplicial LDLᵀ would let an indefinite matrix pass.
Cholesky *cholesky_factor(Pool *pool, const Sparse *matrix, Fault *fault) {
    return factor(pool, matrix, 0, CHOLMOD_SUPERNODAL, fault);
}

bool ldl_factor(Pool *pool, const Sparse *matrix, int border, Ldl *ldl, Fault *fault) {
    Cholesky *c = factor(pool, matrix, border, CHOLMOD_SIMPLICIAL, fault);
    if (!c)
        return fault->kind == FAULT_NOT_POSITIVE_DEFINITE &&
               FAIL(fault, FAULT_NOT_CONVERGED, "", "A pivot is zero.");
    *ldl = (Ldl){c->factor->Perm, c->factor->p, c->factor->nz, c->factor->i, c->factor->x, c};
    return true;
}

static bool solve(Cholesky *c, int system, const double *b, double *x, Fault *fault) {
    size_t n = c->factor->n;
    cholmod_dense right = {.nrow = n,
                           .ncol = 1,
                           .nzmax = n,
                           .d = n,
                           .x = (double *)b,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
    cholmod_l_solve2(system, c->factor, &right, NULL, &c->solution, NULL, &c->workspace[0],
                     &c->workspace[1], &c->common);
    if (!check_status(c, fault))
        return false;
    vector_copy((int)n, c->solution->x, x);
    return true;
}

bool cholesky_solve(Cholesky *c, const double *b, double *x, Fault *fault) {
    return solve(c, CHOLMOD_A, b, x, fault);
}

bool cholesky_forward(Cholesky *c, double *x, Fault *fault) {
    return solve(c, CHOLMOD_P, x, x, fault) && solve(c, CHOLMOD_L, x, x, fault);
}

bool cholesky_backward(Cholesky *c, double *x, Fault *fault) {
    return solve(c, CHOLMOD_Lt, x, x, fault) && solve(c, CHOLMOD_Pt, x, x, fault);
}
