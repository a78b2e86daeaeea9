#include "core/solver/lu.h"

#include <suitesparse/umfpack.h>

struct Lu {
    long *start, *row; // the matrix by columns, for iterative refinement
    double *value;
    void *factors;
    double control[UMFPACK_CONTROL];
};

static void release(void *object) {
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

Lu *lu_factor(Pool *pool, const Triplets *matrix, Fault *fault) {
    long n = matrix->size;
    Lu *lu = pool_object(pool, sizeof *lu, release);
    if (lu)
        *lu = (Lu){NEW(pool, long, n + 1), NEW(pool, long, matrix->count),
                   .value = NEW(pool, double, matrix->count)};
    if (pool_exhausted(pool, fault) || !lu)
        return NULL;
    umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_METIS;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = 1e-8; // leaving the diagonal spoils the order
    void *symbolic = NULL;
    long status = umfpack_dl_triplet_to_col(n, n, matrix->count, matrix->row, matrix->column,
                                            matrix->value, lu->start, lu->row, lu->value, NULL);
    if (status == UMFPACK_OK)
        status =
            umfpack_dl_symbolic(n, n, lu->start, lu->row, lu->value, &symbolic, lu->control, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(lu->start, lu->row, lu->value, symbolic, &lu->factors,
                                    lu->control, NULL);
    umfpack_dl_free_symbolic(&symbolic);
    return check_status(status, fault) ? lu : NULL;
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
