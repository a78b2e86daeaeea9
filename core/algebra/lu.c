#include "core/algebra/lu.h"

#include "core/algebra/dissection.h"

#include <string.h>
#include <suitesparse/umfpack.h>

struct Lu {
    long *start, *row; // the matrix by columns, for iterative refinement
    double *value;
    void *symbolic, *factors;
    long *next; // for each column, while it is filled
    double control[UMFPACK_CONTROL];
};

static void release(void *object) {
    umfpack_dl_free_symbolic(&((Lu *)object)->symbolic);
    umfpack_dl_free_numeric(&((Lu *)object)->factors);
}

static bool check_status(long status, Fault *fault) {
    if (status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed)
        return out_of_memory(fault);
    if (status == UMFPACK_WARNING_singular_matrix)
        return FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                    "The matrix is singular. Take a finer, more even mesh.");
    return status >= UMFPACK_OK ||
           FAIL(fault, FAULT_INTERNAL, "", "UMFPACK failed with status %ld.", status);
}

static Lu *lu_create(Pool *pool, long n, long count, Fault *fault) {
    Lu *lu = pool_object(pool, sizeof *lu, release);
    if (lu)
        *lu = (Lu){NEW(pool, long, n + 1), NEW(pool, long, count), NEW(pool, double, count),
                   .next = NEW(pool, long, n)};
    if (pool_exhausted(pool, fault) || !lu)
        return NULL;
    umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 1e-8; // leaving the diagonal spoils the order
    return lu;
}

static bool factor_numerically(Lu *lu, Fault *fault) {
    umfpack_dl_free_numeric(&lu->factors);
    return check_status(umfpack_dl_numeric(lu->start, lu->row, lu->value, lu->symbolic,
                                           &lu->factors, lu->control, NULL),
                        fault);
}

Lu *lu_factor(Pool *pool, const Triplets *matrix, Fault *fault) {
    long n = matrix->size;
    Lu *lu = lu_create(pool, n, matrix->count, fault);
    if (!lu)
        return NULL;
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_METIS;
    long status = umfpack_dl_triplet_to_col(n, n, matrix->count, matrix->row, matrix->column,
                                            matrix->value, lu->start, lu->row, lu->value, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_symbolic(n, n, lu->start, lu->row, lu->value, &lu->symbolic,
                                     lu->control, NULL);
    return check_status(status, fault) && factor_numerically(lu, fault) ? lu : NULL;
}

// Column j has its rows above the diagonal from the columns before it, and then its own.
static void fill_columns(Lu *lu, const Sparse *lower, const Sparse *upper) {
    memcpy(lu->next, lu->start, (size_t)lower->size * sizeof(long));
    for (int j = 0; j < lower->size; j++)
        for (int at = lower->start[j]; at < lower->start[j + 1]; at++) {
            int i = lower->row[at];
            lu->row[lu->next[j]] = i;
            lu->value[lu->next[j]++] = lower->value[at];
            if (i > j) {
                lu->row[lu->next[i]] = j;
                lu->value[lu->next[i]++] = upper->value[at];
            }
        }
}

Lu *lu_analyse(Pool *pool, const Sparse *pattern, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pattern->size, *order = NEW(&scratch, int, n);
    Lu *lu = lu_create(pool, n, 2L * pattern->start[n] - n, fault);
    long *wide_order = NEW(&scratch, long, n);
    if (!lu || pool_exhausted(&scratch, fault) || !dissection_order(pattern, order, fault))
        return NULL;
    for (int j = 0; j < n; j++) {
        for (int at = pattern->start[j] + 1; at < pattern->start[j + 1]; at++)
            lu->start[pattern->row[at] + 1]++;
        lu->start[j + 1] += lu->start[j] + pattern->start[j + 1] - pattern->start[j];
        wide_order[j] = order[j];
    }
    fill_columns(lu, pattern, pattern);
    lu->control[UMFPACK_IRSTEP] = 0;
    return check_status(umfpack_dl_qsymbolic(n, n, lu->start, lu->row, NULL, wide_order,
                                             &lu->symbolic, lu->control, NULL),
                        fault)
               ? lu
               : NULL;
}

bool lu_refactor(Lu *lu, const Sparse *lower, const Sparse *upper, Fault *fault) {
    fill_columns(lu, lower, upper);
    return factor_numerically(lu, fault);
}

bool lu_solve(Lu *lu, const double *b, double *x, Fault *fault) {
    double report[UMFPACK_INFO];
    long status = umfpack_dl_solve(UMFPACK_A, lu->start, lu->row, lu->value, x, b, lu->factors,
                                   lu->control, report);
    return check_status(status, fault) &&
           (report[UMFPACK_OMEGA1] < 1e-9 || FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                                                  "Round-off leaves the linear system a backward "
                                                  "error of %.1e. Take a more even mesh.",
                                                  report[UMFPACK_OMEGA1]));
}
