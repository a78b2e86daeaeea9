#include "core/algebra/pencil.h"

#include "core/algebra/spectrum.h"
#include "core/base/vector.h"

// A residual of this size leaves the eigenvalue its square.
static const double TOLERANCE = 1e-8, ROUGHLY = 0.03;

// The inverse times `scale`, on what is B-orthogonal to the first `known` vectors.
typedef struct {
    Pencil pencil;
    double scale;
    int restarts, known, solves;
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
static bool choose_scale(Pencil pencil, double *scale, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    double *x = NEW(&scratch, double, n), *bx = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < n; i++)
        x[i] = 1;
    if (!operator_apply(pencil.b, x, bx, fault) || !operator_apply(pencil.inverse, bx, x, fault))
        return false;
    *scale = exp2(-logb(vector_dot(n, bx, x) / vector_sum(n, bx)));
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
        if (!greatest_eigenvalues(rest, d->pencil.b,
                                  (Lanczos){.count = 1,
                                            .tolerance = ROUGHLY,
                                            .kept = 8,
                                            .seed = round,
                                            .restarts = d->restarts},
                                  &greatest, found, fault))
            return false;
        // Among close eigenvalues a rough one may be a mean of several, and hide a greater.
        bool crowded = d->pencil.crowded || mu[count - 1] > mu[0] / 2;
        if (greatest <= mu[count - 1] * (crowded ? 1 - 3 * ROUGHLY : 1 + TOLERANCE))
            return true;
        if (!greatest_eigenvalues(rest, d->pencil.b,
                                  (Lanczos){.count = 1,
                                            .tolerance = TOLERANCE,
                                            .kept = 20,
                                            .seed = round,
                                            .restarts = d->restarts},
                                  &greatest, found, fault))
            return false;
        if (greatest <= mu[count - 1] * (1 + TOLERANCE))
            return true;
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

bool greatest_modes(Pencil pencil, double scale, int restarts, int count, double *mu,
                    double *vectors, int *solves, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    Deflated d = {pencil, scale, restarts, .vectors = vectors, .scratch = NEW(&scratch, double, n)};
    Lanczos settings = {count, TOLERANCE, max_int(2 * count + 1, 20), .restarts = restarts};
    bool ok = !pool_exhausted(&scratch, fault) &&
              greatest_eigenvalues((Operator){n, apply_deflated, &d}, pencil.b, settings, mu,
                                   vectors, fault) &&
              (count == 1 || is_solved_densely(n, settings) || mu[0] < 0 ||
               find_missed(&d, count, mu, vectors, fault));
    *solves += d.solves;
    return ok;
}

bool least_modes(Pencil pencil, int count, double *values, double *vectors, int *solves,
                 Fault *fault) {
    double scale;
    *solves = 0;
    if (!choose_scale(pencil, &scale, fault) ||
        !greatest_modes(pencil, scale, 0, count, values, vectors, solves, fault))
        return false;
    if (!(values[0] > 0 && values[count - 1] > LEAST_RATIO * values[0]))
        return FAIL(fault, FAULT_NOT_CONVERGED, "/equation/count",
                    "The eigenvalues span more than a factor of %g, so round-off hides the higher "
                    "ones. Ask for fewer, or lessen the contrast in the density or in the size of "
                    "the plate's parts.",
                    1 / LEAST_RATIO);
    for (int j = 0; j < count; j++)
        values[j] = scale / values[j] - pencil.shift;
    return !pencil.accurate.apply || polish_modes(pencil, count, values, vectors, fault);
}
