#include "core/algebra/cg.h"

#include "core/base/vector.h"

bool conjugate_gradients(Operator matrix, Operator preconditioner, const double *b, double *x,
                         Stopping stopping, int *steps, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = matrix.size;
    double *r = pool_copy(&scratch, b, (size_t)n, sizeof *b);
    double *z = NEW(&scratch, double, n), *p = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    vector_zero(n, x);
    // With a good preconditioner r·z is the energy of the error; x has gained `energy` so far.
    double energy = 0, previous = INFINITY;
    for (*steps = 0;; ++*steps) {
        if (!operator_apply(preconditioner, r, z, fault))
            return false;
        double rz = vector_dot(n, r, z);
        if (fabs(rz) <= greater(square(stopping.tolerance) * energy, stopping.negligible))
            return true;
        if (*steps == stopping.max_steps || !isfinite(rz))
            return FAIL(fault, FAULT_NOT_CONVERGED, "/solver",
                        "After %d steps the linear solver's relative error is %.1e, not %.1e. "
                        "Round-off does this on very thin or tiny cells: take a more even mesh.",
                        *steps, sqrt(fabs(rz) / energy), stopping.tolerance);
        vector_scale(n, rz / previous, p);
        vector_add(n, 1, z, p);
        double *ap = z;
        if (!operator_apply(matrix, p, ap, fault))
            return false;
        double curvature = vector_dot(n, p, ap);
        if (!(curvature > 0))
            return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "",
                        "The matrix is not positive definite.");
        vector_add(n, rz / curvature, p, x);
        vector_add(n, -rz / curvature, ap, r);
        energy += rz * (rz / curvature);
        previous = rz;
    }
}
