// The tests of progress are Deuflhard's, on J⁻¹F, so they are blind to the scaling of the
// equations.
#include "core/algebra/newton.h"

#include "core/algebra/lu.h"
#include "core/base/vector.h"

#include <stdio.h>

static const double GOOD_CONTRACTION = 0.5;

enum { MOST_UPDATES = 12, MOST_HALVINGS = 5 };

// Corrections below this that no longer shrink are round-off.
static const double ROUND_OFF = 1e-8;

typedef struct Factors {
    Pool *pool, cholesky_pool;
    Lu *lu;
    Cholesky *cholesky;
    bool usable;
    double *residual, *correction, *next_correction, *trial;
    double *earlier; // the last full steps with these factors, one after the other
    int earlier_count;
} Factors;

static void release(void *factors) {
    pool_free(&((Factors *)factors)->cholesky_pool);
}

bool newton_create(Pool *pool, Equations equations, double tolerance, Newton *newton,
                   Fault *fault) {
    int n = equations.unknowns;
    *newton =
        (Newton){equations, tolerance, .factors = pool_object(pool, sizeof(Factors), release)};
    if (newton->factors)
        *newton->factors = (Factors){pool,
                                     .residual = NEW(pool, double, n),
                                     NEW(pool, double, n),
                                     NEW(pool, double, n),
                                     NEW(pool, double, equations.state_size),
                                     .earlier = NEW(pool, double, (size_t)MOST_UPDATES *n)};
    return !pool_exhausted(pool, fault);
}

void newton_forget(Newton *newton) {
    newton->factors->usable = false;
}

static bool factor(Newton *newton, const double *state, Fault *fault) {
    Factors *f = newton->factors;
    const Jacobian *jacobian = newton->equations.jacobian(newton->equations.context, state, fault);
    f->usable = false;
    if (!jacobian)
        return false;
    newton->report.factorizations++;
    if (newton->equations.is_definite) {
        pool_free(&f->cholesky_pool);
        f->cholesky = cholesky_factor(&f->cholesky_pool, jacobian->lower, fault);
        return f->usable = f->cholesky != NULL;
    }
    f->lu = f->lu ? f->lu : lu_analyse(f->pool, jacobian->lower, fault);
    return f->usable = f->lu && lu_refactor(f->lu, jacobian->lower, jacobian->upper, fault);
}

// correction = J⁻¹F(state), with the factors at hand. `size` is infinite outside the form's domain.
static bool correct(Newton *newton, const double *state, double *correction, double *size,
                    Fault *fault) {
    Factors *f = newton->factors;
    int n = newton->equations.unknowns;
    *size = INFINITY;
    if (!newton->equations.residual(newton->equations.context, state, f->residual, fault))
        return fault->kind == FAULT_NOT_FINITE;
    if (!(f->cholesky ? cholesky_solve(f->cholesky, f->residual, correction, fault)
                      : lu_solve(f->lu, f->residual, correction, fault)))
        return false;
    if (isfinite(vector_sum(n, correction)))
        *size = vector_peak(n, correction);
    return true;
}

// Broyden's updates make up for what the factors have missed since they were made. `correction` was
// a full step; this turns the next one into the quasi-Newton one.
static void update_correction(Factors *f, int n) {
    double *v = f->next_correction, *last = f->earlier + (size_t)f->earlier_count++ * n;
    vector_copy(n, f->correction, last);
    for (const double *step = f->earlier; step < last; step += n)
        vector_add(n, vector_dot(n, v, step) / vector_dot(n, step, step), step + n, v);
    double along = vector_dot(n, v, last) / vector_dot(n, last, last);
    vector_scale(n, 1 / (1 - lesser(along, 0.75)), v);
}

static bool give_up(const NewtonReport *report, const char *why, Fault *fault) {
    char list[120] = "";
    for (int i = max_int(0, report->count - 6); i < report->count; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.1e", *list ? ", " : "",
                 report->residuals[i]);
    return FAIL(fault, FAULT_NOT_CONVERGED, "", "Newton's method %s; its last residuals were %s.",
                why, *list ? list : "not finite");
}

// Shortens the step until the next correction is smaller. Old factors get no such help. Leaves the
// ratio of the two corrections, or infinity if there was no step; else the trial is the new state.
static bool try_step(Newton *newton, const double *state, double size, bool fresh,
                     double *contraction, Fault *fault) {
    Factors *f = newton->factors;
    for (int halvings = 0; halvings <= (fresh ? MOST_HALVINGS : 0); halvings++) {
        double damping = ldexp(1, -halvings), next;
        vector_copy(newton->equations.state_size, state, f->trial);
        newton->equations.advance(newton->equations.context, -damping, f->correction, f->trial);
        if (!correct(newton, f->trial, f->next_correction, &next, fault))
            return false;
        if (damping < 1 || f->earlier_count == MOST_UPDATES)
            f->earlier_count = 0;
        if (damping == 1 && next < size) {
            update_correction(f, newton->equations.unknowns);
            next = vector_peak(newton->equations.unknowns, f->next_correction);
        }
        *contraction = next / size;
        if (*contraction <= 1 - damping / 4)
            return true;
    }
    *contraction = INFINITY;
    return true;
}

bool newton_solve(Newton *newton, double *state, Fault *fault) {
    const Equations *equations = &newton->equations;
    Factors *f = newton->factors;
    NewtonReport *report = &newton->report;
    double size = NAN, contraction, start = vector_peak(equations->state_size, state);
    for (report->count = 0; report->count < MAX_NEWTON_STEPS; report->iterations++) {
        bool fresh = !f->usable;
        f->earlier_count = fresh || report->count == 0 ? 0 : f->earlier_count;
        if ((fresh && !factor(newton, state, fault)) ||
            ((fresh || isnan(size)) && !correct(newton, state, f->correction, &size, fault)))
            return fault->kind == FAULT_NOT_CONVERGED &&
                   give_up(report, "met a singular matrix", fault);
        if (isinf(size))
            return give_up(report, "left the range where the equation is defined", fault);
        double scale = greater(greater(start, size), vector_peak(equations->state_size, state));
        double residual = report->residuals[report->count++] = size > 0 ? size / scale : 0;
        contraction = 0;
        if (residual > newton->tolerance &&
            !try_step(newton, state, size, fresh, &contraction, fault))
            return false;
        if (residual <= newton->tolerance ||
            (fresh && contraction > GOOD_CONTRACTION && residual <= ROUND_OFF)) {
            equations->advance(equations->context, -1, f->correction, state);
            return true;
        }
        if (fresh && isinf(contraction))
            return give_up(report, "found no step that helps", fault);
        f->usable = contraction <= GOOD_CONTRACTION;
        if (isinf(contraction))
            continue;
        vector_copy(equations->state_size, f->trial, state);
        vector_copy(equations->unknowns, f->next_correction, f->correction);
        size *= contraction;
    }
    return give_up(report, "ran out of steps", fault);
}

// Each step starts from the last one's trend; after a failure, from the last solution itself.
bool newton_continue(Newton *newton, Continuation *path, double end, double *state, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = newton->equations.state_size;
    double *solved = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (bool predicts = path->steps > 0, cut = false; path->at < end;) {
        double to = path->at + 1.01 * path->stride >= end ? end : path->at + path->stride,
               step = to - path->at;
        vector_copy(n, state, solved);
        path->pose(path->context, path->at, to, solved);
        vector_add(n, predicts ? step : 0, path->trend, state);
        if (newton_solve(newton, state, fault)) {
            for (int i = 0; i < n; i++)
                path->trend[i] = (state[i] - solved[i]) / step;
            path->at = to;
            path->steps++;
            path->stride = greater(path->stride, cut ? step : 2 * step);
            predicts = true;
            cut = false;
            continue;
        }
        vector_copy(n, solved, state);
        newton_forget(newton);
        if (fault->kind != FAULT_NOT_CONVERGED && !(predicts && fault->kind == FAULT_NOT_FINITE))
            return false;
        cut = !predicts;
        predicts = false;
        path->stride = cut ? step / 2 : step;
        if (path->stride < path->least_stride)
            return false;
    }
    return true;
}
