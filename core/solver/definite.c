#include "core/solver/definite.h"

#include "core/algebra/cg.h"
#include "core/form/springs.h"
#include "core/solver/locals.h"

static const double NOISE_TOLERANCE = 1e-8;

void fill_with_noise(const Space *space, double *x) {
    uint64_t state = 1;
    for (int i = 0; i < space->free_count; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        x[i] = (double)(state >> 11) * 0x1p-53 - 0.5;
    }
}

bool check_definite(const Form *form, Operator matrix, Operator preconditioner, int max_steps,
                    Fault *fault) {
    if (!is_compressed(form))
        return true;
    SCOPED Pool scratch = {0};
    double *b = NEW(&scratch, double, matrix.size), *x = NEW(&scratch, double, matrix.size);
    if (pool_exhausted(&scratch, fault))
        return false;
    fill_with_noise(form->space, b);
    int steps;
    return conjugate_gradients(matrix, preconditioner, b, x,
                               (Stopping){NOISE_TOLERANCE, .max_steps = max_steps}, &steps, fault);
}

bool solve_or_factor(Solve *solve, const Form *form, const SolverOptions *options, const double *b,
                     double *u, SolverReport *report, Fault *fault) {
    Fault own = {0};
    if (solve(form, options, b, u, report, &own))
        return true;
    bool in_doubt = own.kind == FAULT_NOT_POSITIVE_DEFINITE || own.kind == FAULT_INVALID ||
                    own.kind == FAULT_NOT_FINITE;
    if (in_doubt && !options->has_fallback &&
        (is_compressed(form) || operator_varies(&form->terms)))
        return DIRECT_SOLVER.solve(form, options, b, u, report, fault);
    *fault = own;
    return false;
}
