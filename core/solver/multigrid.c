// Conjugate gradients with a multigrid cycle, started from the coarser meshes' solutions. They run
// on the patches' fast matrix, and the accurate form corrects what its round-off leaves.
#include "core/algebra/cg.h"
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/operators.h"
#include "core/solver/cycle.h"
#include "core/solver/definite.h"

// What one round can trust the fast matrix for, and how far a coarser mesh is solved.
static const double ROUND_TOLERANCE = 1e-8, START_TOLERANCE = 0.1;

enum { MAX_ROUNDS = 8 };

// x = P x_c, with x_c near the solution on the next coarser mesh.
static bool start_from_coarser(Tier *tier, const double *b, double *x, Fault *fault) {
    SCOPED Pool scratch = {0};
    Tier *coarser = tier->coarser;
    int n = coarser->form->space->dof_count, steps;
    double *coarse_x = NEW(&scratch, double, n), *coarse_b = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    restrict_to_coarse(tier->coarsening, b, coarse_b);
    if (!(coarser->coarser ? start_from_coarser : run_cycle)(coarser, coarse_b, coarse_x, fault))
        return false;
    if (coarser->coarser) {
        patches_multiply(coarser->patches, coarse_b, coarse_x, coarser->b);
        Stopping stopping = {START_TOLERANCE, .max_steps = tier->options->max_steps};
        if (!conjugate_gradients(tier_operator(coarser), cycle_operator(coarser), coarser->b,
                                 coarser->x, stopping, &steps, fault))
            return false;
        vector_add(n, 1, coarser->x, coarse_x);
    }
    prolong(tier->coarsening, coarse_x, x);
    return true;
}

// Each round solves for the accurate residual, which `tier->b` follows. The size of a correction
// over that of the one before shows how far the fast matrix can be trusted with it.
static bool correct(Tier *tier, double *u, int *iterations, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = tier->form->space->free_count;
    double *correction = tier->x, *residual = tier->b, previous = 0;
    Operator accurate = form_operator(&scratch, tier->form, fault);
    if (!accurate.apply)
        return false;
    double energy = fabs(vector_dot(n, correction, residual));
    vector_copy(n, correction, u);
    for (int round = 0, steps; round < MAX_ROUNDS; round++) {
        if (!operator_apply(accurate, correction, tier->residual, fault))
            return false;
        vector_add(n, -1, tier->residual, residual);
        double tolerance = tier->options->tolerance;
        Stopping stopping = {greater(tolerance, ROUND_TOLERANCE), tier->options->max_steps,
                             square(tolerance) * energy};
        if (!conjugate_gradients(tier_operator(tier), cycle_operator(tier), residual, correction,
                                 stopping, &steps, fault))
            return false;
        *iterations += steps;
        vector_add(n, 1, correction, u);
        double gained = fabs(vector_dot(n, correction, residual));
        energy = greater(energy, gained);
        if (square(gained / energy) <= square(tolerance) * previous / energy || steps == 0)
            return true;
        previous = gained;
    }
    return FAIL(fault, FAULT_NOT_CONVERGED, "/solver",
                "Round-off keeps multigrid from converging. Use the solver \"direct\".");
}

static bool iterate(const Form *form, const SolverOptions *options, const double *b, double *u,
                    SolverReport *report, Fault *fault) {
    SCOPED Pool scratch = {0};
    double started = clock_seconds();
    Tier *tier = tiers_create(&scratch, form, options, fault);
    if (!tier)
        return false;
    *report = (SolverReport){MULTIGRID_SOLVER.name, .assembly_seconds = clock_seconds() - started,
                             .has_contraction = options->measures_contraction};
    int n = form->space->free_count;
    vector_copy(n, b, tier->b);
    vector_zero(n, tier->x);
    if (!check_definite(form, tier_operator(tier), cycle_operator(tier), options->max_steps,
                        fault) ||
        !start_from_coarser(tier, tier->b, tier->x, fault) ||
        !correct(tier, u, &report->iterations, fault))
        return fault->kind == FAULT_NOT_CONVERGED &&
               FAIL(fault, FAULT_NOT_CONVERGED, "/solver",
                    "Multigrid stalls, as it does on thin cells and with too little smoothing. "
                    "Take more steps, or the solver \"auto\" or \"direct\".");
    return !options->measures_contraction || measure_contraction(tier, &report->contraction, fault);
}

static bool solve(const Form *form, const SolverOptions *options, const double *b, double *u,
                  SolverReport *report, Fault *fault) {
    return solve_or_factor(iterate, form, options, b, u, report, fault);
}

const Solver MULTIGRID_SOLVER = {"multigrid", solve, .needs_hierarchy = true};
