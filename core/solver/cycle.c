#include "core/solver/cycle.h"

#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/operators.h"
#include "core/solver/definite.h"

enum { POWER_STEPS = 100 };

// tier->residual = B⁻¹(b − A x), or B⁻¹A x without b, where B is the Laplacian or the identity.
static bool find_direction(Tier *tier, const double *b, const double *x, Fault *fault) {
    patches_multiply(tier->patches, b, x, tier->residual);
    return !tier->inverse.apply ||
           operator_apply(tier->inverse, tier->residual, tier->residual, fault);
}

// The damping is 1/ρ(B⁻¹A), by the power method.
static bool prepare_relaxation(Pool *pool, Tier *tier, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = tier->form->space;
    int n = space->free_count;
    if (tier->options->smoother == SMOOTHER_POISSON) {
        const Sparse *laplacian = term_matrix(&scratch, space, gradient_term(1), n, fault);
        tier->inverse = laplacian ? inverse_operator(pool, laplacian, fault) : (Operator){0};
        if (!tier->inverse.apply)
            return false;
    }
    fill_with_noise(space, tier->x);
    for (int step = 0; step < POWER_STEPS; step++) {
        if (!find_direction(tier, NULL, tier->x, fault))
            return false;
        tier->damping = 1 / sqrt(vector_dot(n, tier->residual, tier->residual));
        vector_copy(n, tier->residual, tier->x);
        vector_scale(n, tier->damping, tier->x);
    }
    return true;
}

static bool prepare_smoother(Pool *pool, Tier *tier, Catalogue *stencils, bool is_finest,
                             Fault *fault) {
    SCOPED Pool scratch = {0};
    const int *ancestor = tier->coarsening->ancestor;
    int cells = tier->form->space->mesh->cell_count;
    bool *fresh = NEW(&scratch, bool, cells);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 1; cell < cells; cell++)
        if (ancestor[cell] == ancestor[cell - 1])
            fresh[cell] = fresh[cell - 1] = true;
    PatchOptions options = {fresh, stencils, tier->options->has_fallback && is_finest};
    tier->patches = patches_create(pool, tier->form, options, fault);
    return tier->patches &&
           (tier->options->smoother == SMOOTHER_PATCH || prepare_relaxation(pool, tier, fault));
}

// The variable cycle stops where a factorization costs next to nothing. It also stops where there
// are fewer patches than stencils: a sweep then reads as much memory as on the finer mesh, which
// from degree 3 on takes longer than a factor would.
static bool is_worth_factoring(const Space *space, const Tier *finest, int stencils) {
    return space->free_count < max_int(500, finest->form->space->free_count / 200) ||
           (space->broken->max_degree > 2 && space->mesh->vertex_count < stencils);
}

// Any cycle stops where little but the grading at corners is left, which coarsening hardly shrinks.
static bool is_last(const Tier *tier, const Tier *finer, const Tier *finest, int stencils) {
    const Space *space = tier->form->space;
    if (space->free_count == 0 || !space->mesh->coarser)
        return true;
    return finer && (2 * space->mesh->cell_count > finer->form->space->mesh->cell_count ||
                     (tier->options->cycle == CYCLE_VARIABLE &&
                      is_worth_factoring(space, finest, stencils)));
}

static Tier *tier_create(Pool *pool, const Form *form, const SolverOptions *options, Fault *fault) {
    int n = form->space->dof_count;
    Tier made = {form,
                 options,
                 .steps = options->steps,
                 .b = NEW(pool, double, n),
                 .x = NEW(pool, double, n),
                 .residual = NEW(pool, double, n)};
    Tier *tier = pool_copy(pool, &made, 1, sizeof made);
    return pool_exhausted(pool, fault) ? NULL : tier;
}

Tier *tiers_create(Pool *pool, const Form *form, const SolverOptions *options, Fault *fault) {
    Catalogue stencils = {.pool = pool};
    Tier *finest = tier_create(pool, form, options, fault), *tier = finest;
    for (const Tier *finer = NULL; tier && !is_last(tier, finer, finest, stencils.count);
         finer = tier, tier = tier->coarser) {
        if (finer && options->cycle == CYCLE_VARIABLE)
            tier->steps = min_int(2 * finer->steps, 4 * options->steps);
        tier->coarsening = coarsen(pool, tier->form, 1, fault);
        if (!tier->coarsening || !prepare_smoother(pool, tier, &stencils, !finer, fault))
            return NULL;
        tier->coarser = tier_create(pool, tier->coarsening->form, options, fault);
    }
    if (tier && tier->form->space->free_count > 0) {
        tier->inverse = form_inverse(pool, tier->form, fault);
        return tier->inverse.apply ? finest : NULL;
    }
    return tier ? finest : NULL;
}

static bool smooth(Tier *tier, const double *b, double *x, bool backward, Fault *fault) {
    for (int step = 0; step < tier->steps; step++) {
        if (tier->options->smoother == SMOOTHER_PATCH)
            patches_sweep(tier->patches, b, x, backward);
        else if (find_direction(tier, b, x, fault))
            vector_add(tier->form->space->free_count, tier->damping, tier->residual, x);
        else
            return false;
    }
    return true;
}

bool run_cycle(Tier *tier, const double *b, double *x, Fault *fault) {
    Tier *coarser = tier->coarser;
    if (!coarser)
        return !tier->inverse.apply || operator_apply(tier->inverse, b, x, fault);
    if (!smooth(tier, b, x, false, fault))
        return false;
    patches_multiply(tier->patches, b, x, tier->residual);
    restrict_to_coarse(tier->coarsening, tier->residual, coarser->b);
    vector_zero(coarser->form->space->free_count, coarser->x);
    for (int visit = 0; visit < (tier->options->cycle == CYCLE_W && coarser->coarser ? 2 : 1);
         visit++)
        if (!run_cycle(coarser, coarser->b, coarser->x, fault))
            return false;
    prolong(tier->coarsening, coarser->x, x);
    return smooth(tier, b, x, true, fault);
}

static bool apply_cycle(void *context, const double *b, double *x, Fault *fault) {
    Tier *tier = context;
    vector_zero(tier->form->space->dof_count, x);
    return run_cycle(tier, b, x, fault);
}

Operator cycle_operator(Tier *tier) {
    return (Operator){tier->form->space->dof_count, apply_cycle, tier};
}

static bool apply_matrix(void *context, const double *x, double *y, Fault *fault) {
    patches_multiply(((Tier *)context)->patches, NULL, x, y);
    return true;
}

Operator tier_operator(Tier *tier) {
    return (Operator){tier->form->space->dof_count, apply_matrix, tier};
}

// A cycle is symmetric in the energy product, so the power method finds its norm.
bool measure_contraction(Tier *tier, double *contraction, Fault *fault) {
    int n = tier->form->space->free_count;
    fill_with_noise(tier->form->space, tier->x);
    vector_zero(n, tier->b);
    *contraction = 0;
    for (int step = 0; step < POWER_STEPS; step++) {
        if (!run_cycle(tier, tier->b, tier->x, fault))
            return false;
        patches_multiply(tier->patches, NULL, tier->x, tier->residual);
        double previous = *contraction;
        *contraction = sqrt(fabs(vector_dot(n, tier->x, tier->residual)));
        if (fabs(*contraction - previous) <= 1e-4 * *contraction || *contraction == 0)
            break;
        vector_scale(n, 1 / *contraction, tier->x);
    }
    return true;
}
