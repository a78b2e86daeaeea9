#include "core/form/system.h"

#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/basis.h"

struct Assembler {
    const System *system;
    Pool *pool;
    PatchBasis basis;
    Patch patch;
    Sparse *plate; // made with the first Jacobian
    Jacobian jacobian;
    double *nets, *dual_nets, *dual;
    double local[MAX_CLIQUE * MAX_CLIQUE], transposed[MAX_CLIQUE * MAX_CLIQUE];
};

void state_add(const System *system, double t, const double *correction, double *state) {
    const Space *space = system->form->space;
    for (int c = 0; c < system->components; c++)
        for (int i = 0; i < space->free_count; i++)
            state[c * space->dof_count + i] += t * correction[i * system->components + c];
}

Assembler *assembler_create(Pool *pool, const System *system, Fault *fault) {
    const Space *space = system->form->space;
    Assembler *a = NEW(pool, Assembler, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    a->system = system;
    a->pool = pool;
    a->nets = NEW(pool, double, broken_size(space->broken));
    a->dual_nets = NEW(pool, double, broken_size(space->broken));
    a->dual = NEW(pool, double, space->dof_count);
    return patch_basis_create(pool, system->form, &a->basis, fault) ? a : NULL;
}

static void show_state(Assembler *a, const double *state) {
    const System *system = a->system;
    for (int c = 0; c < system->components; c++)
        patch_evaluate(&a->basis, &a->patch, state + c * system->form->space->dof_count,
                       a->patch.u + c * CHANNELS);
    if (system->before)
        patch_evaluate(&a->basis, &a->patch, system->before, a->patch.before);
}

// Moves the patch's fluxes into the residual.
static void take_fluxes(Assembler *a, double *residual) {
    Patch *p = &a->patch;
    int m = a->system->components, unknowns = a->system->form->space->free_count;
    for (; p->has_flux; p->has_flux &= p->has_flux - 1) {
        int slot = __builtin_ctz(p->has_flux);
        double *flux = p->flux[slot];
        for (int q = 0; q < p->count; q++)
            flux[q] *= p->weight[q];
        for (int i = 0; residual && i < a->basis.count; i++)
            if (a->basis.dofs[i] < unknowns)
                residual[m * a->basis.dofs[i] + slot / CHANNELS] +=
                    vector_dot(p->count, flux, basis_row(&a->basis, p, slot % CHANNELS, i));
        vector_zero(p->count, flux);
    }
}

// Adds to the local matrix, a row for each trial function, what one test slot has with one
// component.
static void take_slot(Assembler *a, int test, int component) {
    Patch *p = &a->patch;
    const PatchBasis *b = &a->basis;
    int m = a->system->components;
    unsigned channels = p->has_slope[test] >> component * CHANNELS & ((1U << CHANNELS) - 1);
    for (int j = 0; channels && j < b->count; j++) {
        double response[MAX_PATCH_POINTS], *row = a->local + (m * j + component) * m * b->count;
        vector_zero(p->count, response);
        for (unsigned rest = channels; rest; rest &= rest - 1) {
            const double *slope = p->slope[test][component * CHANNELS + __builtin_ctz(rest)];
            const double *trial = basis_row(b, p, __builtin_ctz(rest), j);
            for (int q = 0; q < p->count; q++)
                response[q] += p->weight[q] * slope[q] * trial[q];
        }
        for (int i = 0; i < b->count; i++)
            row[m * i + test / CHANNELS] +=
                vector_dot(p->count, response, basis_row(b, p, test % CHANNELS, i));
    }
    for (; channels; channels &= channels - 1)
        vector_zero(p->count, p->slope[test][component * CHANNELS + __builtin_ctz(channels)]);
}

// Moves the patch's slopes into the Jacobian, unless the form broke off.
static void take_slopes(Assembler *a, bool ok) {
    int m = a->system->components, n = m * a->basis.count, dofs[MAX_CLIQUE];
    vector_zero(n * n, a->local);
    for (int test = 0; test < m * CHANNELS; test++) {
        for (int component = 0; component < m; component++)
            take_slot(a, test, component);
        a->patch.has_slope[test] = 0;
    }
    for (int i = 0; i < n; i++)
        dofs[i] = m * a->basis.dofs[i / m] + i % m;
    if (ok)
        sparse_add(a->jacobian.lower, dofs, n, a->local);
    if (!ok || !a->jacobian.upper)
        return;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            a->transposed[i * n + j] = a->local[j * n + i];
    sparse_add(a->jacobian.upper, dofs, n, a->transposed);
}

// Into the residual or, if that is NULL, the Jacobian.
static bool add_terms(Assembler *a, const double *state, double *residual, Fault *fault) {
    const System *system = a->system;
    const Mesh *mesh = system->form->space->mesh;
    bool ok = true;
    a->patch.wants_slopes = !residual;
    for (int i = 0; ok && i < mesh->cell_count + (system->on_edge ? mesh->edge_count : 0); i++) {
        bool is_cell = i < mesh->cell_count;
        if (is_cell)
            patch_basis_on_cell(&a->basis, i, system->first_order ? DXX : JUMP, &a->patch);
        else
            patch_basis_on_edge(&a->basis, i - mesh->cell_count, &a->patch);
        show_state(a, state);
        ok = (is_cell ? system->on_cell : system->on_edge)(system->context, &a->patch, fault);
        take_fluxes(a, residual);
        if (!residual)
            take_slopes(a, ok);
    }
    return ok;
}

bool system_residual(Assembler *a, const double *state, double *residual, Fault *fault) {
    const System *system = a->system;
    const Space *space = system->form->space;
    for (int c = 0; c < system->components; c++) {
        vector_zero(space->dof_count, a->dual);
        if (system->bending[c] != 0) {
            space_expand(space, state + c * space->dof_count, a->nets);
            plate_apply(system->form, a->nets, a->dual_nets);
            space_contract(space, a->dual_nets, a->dual);
        }
        for (int i = 0; i < space->free_count; i++)
            residual[system->components * i + c] =
                system->bending[c] * a->dual[i] -
                (system->load ? system->load[c * space->dof_count + i] : 0);
    }
    return add_terms(a, state, residual, fault);
}

// The plate's pattern, with a block for each entry.
static bool create_jacobian(Assembler *a, Fault *fault) {
    int m = a->system->components, size = unknown_count(a->system);
    a->plate = plate_assemble(a->pool, a->system->form, fault);
    Cliques blocks;
    if (!a->plate || !cliques_create(a->pool, a->plate->cliques.count, &blocks, fault))
        return false;
    const Cliques *single = &a->plate->cliques;
    for (int c = 0; c < single->count; c++) {
        int dofs[MAX_CLIQUE], n = m * (single->start[c + 1] - single->start[c]);
        for (int i = 0; i < n; i++)
            dofs[i] = m * single->members[single->start[c] + i / m] + i % m;
        if (!cliques_add(a->pool, &blocks, size, dofs, n, single->centre[c], fault))
            return false;
    }
    Sparse *lower = a->jacobian.lower = sparse_create(a->pool, size, blocks, fault);
    if (lower && !a->system->linear &&
        (a->jacobian.upper = pool_copy(a->pool, lower, 1, sizeof *lower)))
        a->jacobian.upper->value = NEW(a->pool, double, lower->start[size]);
    return lower && !pool_exhausted(a->pool, fault);
}

const Jacobian *system_jacobian(Assembler *a, const double *state, Fault *fault) {
    if (!a->plate && !create_jacobian(a, fault))
        return NULL;
    const Sparse *plate = a->plate;
    Sparse *lower = a->jacobian.lower;
    int m = a->system->components;
    vector_zero(lower->start[lower->size], lower->value);
    for (int column = 0; column < lower->size; column++)
        for (int from = plate->start[column / m], at = lower->start[column];
             from < plate->start[column / m + 1]; from++) {
            while (lower->row[at] < m * plate->row[from] + column % m)
                at++;
            lower->value[at] = a->system->bending[column % m] * plate->value[from];
        }
    if (a->jacobian.upper)
        vector_copy(lower->start[lower->size], lower->value, a->jacobian.upper->value);
    return add_terms(a, state, NULL, fault) ? &a->jacobian : NULL;
}

bool system_visit(Assembler *a, const double *state,
                  bool (*visit)(void *context, const Patch *patch, Fault *fault), void *context,
                  Fault *fault) {
    for (int cell = 0; cell < a->system->form->space->mesh->cell_count; cell++) {
        patch_basis_on_cell(&a->basis, cell, a->system->first_order ? DXX : JUMP, &a->patch);
        show_state(a, state);
        if (!visit(context, &a->patch, fault))
            return false;
    }
    return true;
}
