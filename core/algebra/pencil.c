#include "core/algebra/pencil.h"

#include "core/algebra/spectrum.h"
#include "core/base/vector.h"

#include <lapacke.h>

// A residual of this size leaves the eigenvalue its square.
static const double TOLERANCE = 1e-8;

// Round-off moves every eigenvalue of the inverse by about ε times the greatest. So this ratio of
// the last wanted one to the first leaves five digits.
static const double LEAST_RATIO = 1e-11;

// The inverse times `scale`, on what is B-orthogonal to the first `known` vectors.
typedef struct {
    Pencil pencil;
    double scale;
    int known, solves;
    const double *vectors;
    double *scratch;
} Deflated;

static bool apply_deflated(void *context, const double *bx, double *y, Fault *fault) {
    Deflated *d = context;
    int n = d->pencil.b.size;
    d->solves++;
    if (!operator_apply(d->pencil.inverse, bx, y, fault) ||
        (d->known > 0 && !operator_apply(d->pencil.b, y, d->scratch, fault)))
        return false;
    for (int i = 0; i < d->known; i++) {
        const double *x = d->vectors + (size_t)i * n;
        vector_add(n, -vector_dot(n, x, d->scratch), x, y);
    }
    vector_scale(n, d->scale, y);
    return true;
}

// ARPACK's tolerance is relative only for eigenvalues above ε^⅔. A power of two near the reciprocal
// of any Rayleigh quotient brings the greatest to 1 or more, whatever the units.
static bool choose_scale(Deflated *d, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = d->pencil.b.size;
    double *x = NEW(&scratch, double, n), *bx = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < n; i++)
        x[i] = 1;
    if (!operator_apply(d->pencil.b, x, bx, fault) ||
        !operator_apply(d->pencil.inverse, bx, x, fault))
        return false;
    d->scale = exp2(-logb(vector_dot(n, bx, x) / vector_sum(n, bx)));
    return true;
}

// Lanczos sees one direction of each eigenspace, and others only as round-off brings them in. So it
// looks again beside what it has found, roughly at first, until nothing greater than the last is
// left.
static bool find_missed(Deflated *d, int count, double *mu, double *vectors, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = d->pencil.b.size;
    Operator rest = {n, apply_deflated, d};
    double *found = NEW(&scratch, double, n), greatest;
    if (pool_exhausted(&scratch, fault))
        return false;
    d->known = count;
    for (int round = 1; round <= count; round++) {
        if (!greatest_eigenvalues(
                rest, d->pencil.b,
                (Lanczos){.count = 1, .tolerance = 0.03, .kept = 8, .seed = round}, &greatest,
                found, fault))
            return false;
        if (greatest <= mu[count - 1] * (1 + TOLERANCE))
            return true;
        if (!greatest_eigenvalues(
                rest, d->pencil.b,
                (Lanczos){.count = 1, .tolerance = TOLERANCE, .kept = 20, .seed = round}, &greatest,
                found, fault))
            return false;
        int at = count - 1;
        for (; at > 0 && mu[at - 1] < greatest; at--) {
            mu[at] = mu[at - 1];
            vector_copy(n, vectors + (size_t)(at - 1) * n, vectors + (size_t)at * n);
        }
        mu[at] = greatest;
        vector_copy(n, found, vectors + (size_t)at * n);
    }
    return true;
}

// Replaces the `count` vectors of length n by their combinations in the columns of `mix`.
static void recombine(int n, int count, const double *mix, double *vectors, double *row) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < count; j++)
            row[j] = vectors[(size_t)j * n + i];
        for (int j = 0; j < count; j++)
            vectors[(size_t)j * n + i] = vector_dot(count, mix + j * count, row);
    }
}

// The best values and vectors of the accurate pencil in the vectors' span. Leaves the residuals
// A x − λ B x.
static bool rayleigh_ritz(Pencil pencil, int count, double *values, double *vectors,
                          double *residuals, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    double *bx = NEW(&scratch, double, (size_t)n *count), *row = NEW(&scratch, double, count);
    double *a = NEW(&scratch, double, count *count), *b = NEW(&scratch, double, count *count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (size_t j = 0; j < (size_t)count; j++) {
        if (!operator_apply(pencil.accurate, vectors + j * n, residuals + j * n, fault) ||
            !operator_apply(pencil.b, vectors + j * n, bx + j * n, fault))
            return false;
        for (size_t i = 0; i <= j; i++) {
            a[j * count + i] = vector_dot_pairwise(n, vectors + i * n, residuals + j * n);
            b[j * count + i] = vector_dot_pairwise(n, vectors + i * n, bx + j * n);
        }
    }
    if (LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'U', count, a, count, b, count, values) != 0)
        return FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                    "Round-off merges the modes. Take a more even mesh.");
    recombine(n, count, a, vectors, row);
    recombine(n, count, a, residuals, row);
    recombine(n, count, a, bx, row);
    for (size_t j = 0; j < (size_t)count; j++)
        vector_add(n, -values[j], bx + j * n, residuals + j * n);
    return true;
}

// If round-off in the factor moved the values by δ, Rayleigh–Ritz leaves about δ². While that is
// too much, the vectors take a step of preconditioned inverse iteration.
static bool polish(Pencil pencil, int count, double *values, double *vectors, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    double *residuals = NEW(&scratch, double, (size_t)n *count), *step = NEW(&scratch, double, n);
    double *before = NEW(&scratch, double, count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int round = 0; round < 30; round++) {
        vector_copy(count, values, before);
        if (!rayleigh_ritz(pencil, count, values, vectors, residuals, fault))
            return false;
        double change = 0;
        for (int j = 0; j < count; j++)
            change = greater(change, fabs(values[j] - before[j]) / (values[j] + pencil.shift));
        if (change < (round == 0 ? 1e-5 : 1e-11))
            return true;
        for (size_t j = 0; j < (size_t)count; j++) {
            if (!operator_apply(pencil.inverse, residuals + j * n, step, fault))
                return false;
            vector_add(n, -1, step, vectors + j * n);
        }
    }
    return FAIL(
        fault, FAULT_NOT_CONVERGED, "/mesh",
        "Round-off keeps the eigenvalues from settling: some cells are too thin or too small "
        "beside the plate. Take a more even mesh.");
}

bool least_modes(Pencil pencil, int count, double *values, double *vectors, int *solves,
                 Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    Deflated d = {pencil, .vectors = vectors, .scratch = NEW(&scratch, double, n)};
    Lanczos settings = {count, TOLERANCE, max_int(2 * count + 1, 20), 0};
    if (pool_exhausted(&scratch, fault) || !choose_scale(&d, fault) ||
        !greatest_eigenvalues((Operator){n, apply_deflated, &d}, pencil.b, settings, values,
                              vectors, fault) ||
        (count > 1 && !is_solved_densely(n, settings) &&
         !find_missed(&d, count, values, vectors, fault)))
        return false;
    *solves = d.solves;
    if (!(values[count - 1] > LEAST_RATIO * values[0]))
        return FAIL(fault, FAULT_NOT_CONVERGED, "/equation/count",
                    "The eigenvalues span more than a factor of %g, so round-off hides the higher "
                    "ones. Ask for fewer, or lessen the contrast in the density or in the size of "
                    "the plate's parts.",
                    1 / LEAST_RATIO);
    for (int j = 0; j < count; j++)
        values[j] = d.scale / values[j] - pencil.shift;
    return !pencil.accurate.apply || polish(pencil, count, values, vectors, fault);
}
