#include "core/form/system.h"

#include "core/base/vector.h"
#include "core/form/integrator.h"

static State expand(System *system, const double *state) {
    const Space *space = system->form->space;
    for (int c = 0; c < system->form->terms.components; c++)
        space_expand(space, state + c * space->dof_count,
                     system->nets + c * broken_size(space->broken));
    if (!system->before)
        return (State){system->nets, NULL};
    space_expand(space, system->before, system->earlier_nets);
    return (State){system->nets, system->earlier_nets};
}

bool system_residual(System *system, const double *state, double *residual, Fault *fault) {
    const Space *space = system->form->space;
    int m = system->form->terms.components;
    if (!form_apply(system->form, expand(system, state), system->dual_nets, fault))
        return false;
    for (int c = 0; c < m; c++) {
        space_contract(space, system->dual_nets + c * broken_size(space->broken), system->dual);
        if (system->load)
            vector_add(space->free_count, -1, system->load + c * space->dof_count, system->dual);
        for (int i = 0; i < space->free_count; i++)
            residual[m * i + c] = system->dual[i];
    }
    return true;
}

// The upper triangle shares the lower one's pattern.
static bool create_jacobian(System *system, Fault *fault) {
    Pool *pool = system->pool;
    Sparse *lower = form_pattern(pool, system->form, system->form->space->free_count, fault);
    if (!lower)
        return false;
    system->jacobian.lower = lower;
    if (system->newton.equations.is_definite)
        return true;
    Sparse upper = *lower;
    upper.value = NEW(pool, double, lower->start[lower->size]);
    system->jacobian.upper = pool_copy(pool, &upper, 1, sizeof upper);
    return !pool_exhausted(pool, fault);
}

const Jacobian *system_jacobian(System *system, const double *state, Fault *fault) {
    Jacobian *jacobian = &system->jacobian;
    if (!jacobian->lower && !create_jacobian(system, fault))
        return NULL;
    int entries = jacobian->lower->start[jacobian->lower->size];
    vector_zero(entries, jacobian->lower->value);
    if (jacobian->upper)
        vector_zero(entries, jacobian->upper->value);
    return form_assemble(system->form, expand(system, state), *jacobian, fault) ? jacobian : NULL;
}

bool system_visit(System *system, const double *state, int order, Flux *visit, void *context,
                  Fault *fault) {
    const Integration job = {visit, context, order, .nets = expand(system, state).nets};
    for (int cell = 0; cell < system->form->space->mesh->cell_count; cell++)
        if (!integrate_cell(system->form->integrator, &job, cell, fault))
            return false;
    return true;
}

static bool find_residual(void *system, const double *state, double *residual, Fault *fault) {
    return system_residual(system, state, residual, fault);
}

static const Jacobian *find_jacobian(void *system, const double *state, Fault *fault) {
    return system_jacobian(system, state, fault);
}

static void advance(void *context, double t, const double *correction, double *state) {
    const Form *form = ((const System *)context)->form;
    int m = form->terms.components;
    for (int c = 0; c < m; c++)
        for (int i = 0; i < form->space->free_count; i++)
            state[c * form->space->dof_count + i] += t * correction[m * i + c];
}

System *system_create(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                      bool is_definite, double tolerance, Fault *fault) {
    int m = max_int(1, terms->components), size = broken_size(space->broken);
    System made = {form_create(pool, space, terms, penalty, fault),
                   .pool = pool,
                   .nets = NEW(pool, double, m *size),
                   .earlier_nets = NEW(pool, double, size),
                   .dual_nets = NEW(pool, double, m *size),
                   .dual = NEW(pool, double, space->dof_count)};
    System *system = pool_copy(pool, &made, 1, sizeof made);
    if (!made.form || pool_exhausted(pool, fault))
        return NULL;
    Equations equations = {m * space->free_count, m * space->dof_count, is_definite, system,
                           find_residual,         find_jacobian,        advance};
    return newton_create(pool, equations, tolerance, &system->newton, fault) ? system : NULL;
}
