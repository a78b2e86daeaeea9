#include "core/algebra/spectrum.h"

#include "core/base/vector.h"

#include <arpack/arpack.h>
#include <lapacke.h>

enum { MAX_RESTARTS = 300 };

static bool form_densely(Operator map, double *unit, double *matrix, Fault *fault) {
    for (int j = 0; j < map.size; j++) {
        unit[j] = 1;
        if (!operator_apply(map, unit, matrix + j * map.size, fault))
            return false;
        unit[j] = 0;
    }
    return true;
}

static bool not_converged(Fault *fault, const char *routine, int status) {
    return FAIL(fault, FAULT_NOT_CONVERGED, "",
                "The eigenvalue iteration did not converge (%s returned %d). Ask for fewer "
                "eigenvalues, or take another mesh.",
                routine, status);
}

static bool solve_densely(Operator inverse, Operator b, int count, double *values, double *vectors,
                          Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = b.size;
    double *left = NEW(&scratch, double, n *n), *right = NEW(&scratch, double, n *n);
    double *all = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault) || !form_densely(inverse, all, left, fault) ||
        !form_densely(b, all, right, fault))
        return false;
    int status = LAPACKE_dsygv(LAPACK_COL_MAJOR, 2, 'V', 'L', n, left, n, right, n, all);
    if (status != 0)
        return not_converged(fault, "dsygv", status);
    for (int i = 0; i < count; i++) {
        values[i] = all[n - 1 - i];
        if (vectors)
            vector_copy(n, left + (n - 1 - i) * n, vectors + i * n);
    }
    return true;
}

void fill_start(int n, int seed, double *x) {
    uint64_t random = 1 + (uint64_t)seed;
    for (int i = 0; i < n; i++) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        x[i] = ldexp((double)(random >> 11), -52) - 1;
    }
}

bool greatest_eigenvalues(Operator inverse, Operator b, Lanczos settings, double *values,
                          double *vectors, Fault *fault) {
    int n = b.size, count = settings.count, kept = settings.kept, work_size = kept * (kept + 8);
    double tolerance = settings.tolerance;
    if (is_solved_densely(n, settings))
        return solve_densely(inverse, b, count, values, vectors, fault);
    SCOPED Pool scratch = {0};
    double *start = NEW(&scratch, double, n), *basis = NEW(&scratch, double, (size_t)n *kept);
    double *exchange = NEW(&scratch, double, 3 * (size_t)n), *bx = NEW(&scratch, double, n);
    double *work = NEW(&scratch, double, work_size), *found = NEW(&scratch, double, count);
    int *select = NEW(&scratch, int, kept);
    if (pool_exhausted(&scratch, fault))
        return false;
    fill_start(n, settings.seed, start);

    enum { FIRST_PRODUCT = -1, PRODUCT = 1, INNER_PRODUCT = 2, SHIFT_AND_INVERT = 3 };
    int restarts = settings.restarts > 0 ? settings.restarts : MAX_RESTARTS;
    int parameters[11] = {[0] = 1, [2] = restarts, [6] = SHIFT_AND_INVERT}, at[11] = {0};
    int request = 0, status = 1; // 1: start from the given vector
    for (bool ok = true;;) {
        dsaupd_c(&request, "G", n, "LA", count, tolerance, start, kept, basis, n, parameters, at,
                 exchange, work, work_size, &status);
        if (request != FIRST_PRODUCT && request != PRODUCT && request != INNER_PRODUCT)
            break;
        double *x = exchange + at[0] - 1, *y = exchange + at[1] - 1;
        if (request == FIRST_PRODUCT)
            ok = operator_apply(b, x, bx, fault) && operator_apply(inverse, bx, y, fault);
        else if (request == PRODUCT)
            ok = operator_apply(inverse, exchange + at[2] - 1, y, fault);
        else
            ok = operator_apply(b, x, y, fault);
        if (!ok)
            return false;
    }
    if (status != 0)
        return not_converged(fault, "dsaupd", status);
    dseupd_c(true, "A", select, found, basis, n, 0, "G", n, "LA", count, tolerance, start, kept,
             basis, n, parameters, at, exchange, work, work_size, &status);
    if (status != 0)
        return not_converged(fault, "dseupd", status);
    for (int i = 0; i < count; i++) { // ARPACK returns λ, ascending
        values[i] = 1 / found[i];
        if (vectors)
            vector_copy(n, basis + (size_t)i * n, vectors + (size_t)i * n);
    }
    return true;
}

bool estimate_one_norm(Operator map, double *norm, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = map.size, request = 0, state[3] = {0}, *signs = NEW(&scratch, int, n);
    double *x = NEW(&scratch, double, n), *y = NEW(&scratch, double, n);
    double *best = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (;;) {
        LAPACKE_dlacn2_work(n, best, x, signs, norm, &request, state);
        if (request == 0)
            return true;
        if (!operator_apply(map, x, y, fault))
            return false;
        vector_copy(n, y, x);
    }
}
