// Finds each vertex's patch, and the patches that are similar to it.
#include "core/solver/patches.h"

#include "core/form/assemble.h"
#include "core/form/springs.h"
#include "core/solver/likeness.h"

#include <string.h>

// Steps to the cell across a side, and to that cell's number for the side.
static bool cross_side(const Mesh *mesh, int *cell, int *side) {
    const Edge *edge = &mesh->edges[cell_edge(mesh, *cell, *side)];
    if (on_boundary(edge))
        return false;
    int other = edge->cell[0] == *cell;
    *cell = edge->cell[other];
    *side = edge->side[other];
    return true;
}

// A fan starts at the boundary, or else with the spoke that reaches farthest in one fixed
// direction, so that shifted copies start alike. Returns its number of cells, or more than MAX_FAN.
static int rewind_fan(const Mesh *mesh, int *cell, int *corner) {
    const Point direction = {1, 0.3719};
    double farthest = -INFINITY;
    for (int count = 1, first = *cell, at = *cell, side = *corner;; count++) {
        double reach = dot(direction, cell_corner(mesh, at, side + 1));
        if (reach > farthest || on_boundary(&mesh->edges[cell_edge(mesh, at, side)])) {
            farthest = reach;
            *cell = at;
            *corner = side;
        }
        if (count > MAX_FAN || !cross_side(mesh, &at, &side) || at == first)
            return count;
        side = side + 1 == (int)mesh->shape ? 0 : side + 1;
    }
}

static void add_around(Around *around, int cell, int turn) {
    around->cell[around->count] = cell;
    around->turn[around->count++] = (uint8_t)turn;
}

static bool find_around(const Mesh *mesh, int cell, int corner, Around *around) {
    int corners = (int)mesh->shape;
    around->vertex = cell_vertex(mesh, cell, corner);
    around->count = 0;
    if (rewind_fan(mesh, &cell, &corner) > MAX_FAN)
        return false;
    do {
        if (around->count == MAX_FAN)
            return false;
        add_around(around, cell, corner);
        corner = (corner == 0 ? corners : corner) - 1;
    } while (cross_side(mesh, &cell, &corner) && cell != around->cell[0]);
    around->fan = around->count;
    for (int slot = 0; slot < around->fan; slot++)
        for (int away = 1; away < corners - 1; away++) {
            int beyond = around->cell[slot], side = around->turn[slot] + away;
            side -= side >= corners ? corners : 0;
            if (cross_side(mesh, &beyond, &side))
                add_around(around, beyond, side);
        }
    return true;
}

typedef struct {
    Pool *pool;
    const Form *form;
    PatchOptions options;
    Patches *patches;
    int used, capacity; // of patches->dofs
    Media media;
    Locals locals;
    int unshared; // stencils that are not in the catalogue
} Builder;

// Multigrid and a factorization break even at about this share of new stencils, which is less on
// adapted meshes. The first patches get an allowance, since they have none to be similar to.
static double affordable_stencils(const Mesh *mesh, int patches) {
    return 60 + 0.05 * mesh->vertex_count + (mesh->unbisected ? 0.22 : 0.42) * patches;
}

static bool find_stencil(Builder *b, const Around *around, Patch *patch, Fault *fault) {
    Catalogue *stencils = b->options.stencils;
    int64_t key[MAX_KEY];
    int length = describe_patch(b->form, b->media, around, key, &patch->scale);
    bool shared = true;
    for (int slot = 0; b->locals.of_cell && slot < around->fan; slot++)
        shared &= !cell_local(b->locals, around->cell[slot]);
    b->unshared += !shared;
    void *own = NULL, **known = shared ? catalogue_find(stencils, key, length) : &own;
    if (!known)
        return out_of_memory(fault);
    if (b->options.thrifty && stencils->count + b->unshared >
                                  affordable_stencils(b->form->space->mesh, b->patches->count))
        return FAIL(fault, FAULT_LIMIT, "/solver", "Too few patches are similar.");
    if (!*known)
        *known = stencil_create(stencils->pool, b->form, b->locals, around, patch->scale, fault);
    patch->stencil = *known;
    return patch->stencil != NULL;
}

static bool add_patch(Builder *b, int cell, int corner, Fault *fault) {
    const Space *space = b->form->space;
    Around around;
    if (!find_around(space->mesh, cell, corner, &around))
        return FAIL(fault, FAULT_UNSUPPORTED, "/solver",
                    "Multigrid takes at most %d cells at a vertex. Use the solver \"direct\".",
                    MAX_FAN);
    Patch patch = {.first = b->used};
    if (!find_stencil(b, &around, &patch, fault))
        return false;
    const Stencil *stencil = patch.stencil;
    if (stencil->size == 0)
        return true;
    int *dofs = b->patches->dofs = pool_reserve(b->pool, b->patches->dofs, &b->capacity,
                                                (size_t)b->used + stencil->columns, sizeof(int));
    if (!dofs)
        return out_of_memory(fault);
    const int *of_cell[MAX_AROUND];
    for (int slot = 0; slot < around.count; slot++)
        of_cell[slot] = cell_dofs(space, around.cell[slot]);
    for (int j = 0; j < stencil->columns; j++)
        dofs[b->used++] = of_cell[stencil->sources[j].cell][stencil->sources[j].index];
    for (int slot = 0; slot < around.fan && !patch.smoothed; slot++)
        patch.smoothed = b->options.fresh[around.cell[slot]];
    b->patches->items[b->patches->count++] = patch;
    return true;
}

// A patch goes to the seam if it reads an unknown that a patch of another part writes.
static bool find_parts(Patches *p, double work, Fault *fault) {
    SCOPED Pool scratch = {0};
    p->parts = parts_for(work);
    p->start[1] = p->start[2] = p->count;
    if (p->parts == 1)
        return true;
    uint8_t *writers = NEW(&scratch, uint8_t, p->space->dof_count); // a bit for each part
    Patch *seam = NEW(&scratch, Patch, p->count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int part = 0, i = 0; part < p->parts; part++)
        for (; i < part_start(p->count, part + 1, p->parts); i++)
            for (int j = 0; j < p->items[i].stencil->size; j++)
                writers[p->dofs[p->items[i].first + j]] |= 1 << part;
    int kept = 0, on_seam = 0;
    for (int part = 0, i = 0; part < p->parts; p->start[++part] = kept)
        for (; i < part_start(p->count, part + 1, p->parts); i++) {
            int seen = 0;
            for (int j = 0; j < p->items[i].stencil->columns; j++)
                seen |= writers[p->dofs[p->items[i].first + j]];
            *(seen == 1 << part ? &p->items[kept++] : &seam[on_seam++]) = p->items[i];
        }
    memcpy(p->items + kept, seam, (size_t)on_seam * sizeof *seam);
    p->start[p->parts + 1] = p->count;
    return true;
}

// Of all terms, only springs and foundations see a constant.
static bool multiply_one(Pool *pool, const Form *form, Patches *patches, Fault *fault) {
    if (!springs_of(form))
        return true;
    SCOPED Pool scratch = {0};
    Form springs = *form;
    springs.terms = single_term(*springs_of(form));
    springs.terms.components = 1;
    springs.by_kernel[0] = form->by_kernel[springs_of(form) - form->terms.items];
    int size = broken_size(form->space->broken);
    double *one = NEW(&scratch, double, size), *dual_nets = NEW(&scratch, double, size);
    double *product = NEW(pool, double, form->space->dof_count);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    for (int at = 0; at < size; at++)
        one[at] = 1;
    if (!form_apply(&springs, (State){.nets = one}, dual_nets, fault))
        return false;
    space_contract(form->space, dual_nets, product);
    patches->of_one = product;
    return true;
}

// In the order of the cells, which is that of the unknowns.
Patches *patches_create(Pool *pool, const Form *form, PatchOptions options, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = form->space->mesh;
    Builder b = {pool, form, options, .patches = NEW(pool, Patches, 1)};
    Patch *items = NEW(pool, Patch, mesh->vertex_count);
    bool *met = NEW(&scratch, bool, mesh->vertex_count);
    // Room that is never touched costs nothing, and this much is seldom outgrown.
    int *dofs = pool_reserve(pool, NULL, &b.capacity, 3 * (size_t)broken_size(form->space->broken),
                             sizeof *dofs);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;
    *b.patches = (Patches){form->space, items, .dofs = dofs};
    if (!media_create(&scratch, form, &b.media, fault) ||
        !locals_create(&scratch, form, &b.locals, fault))
        return NULL;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < (int)mesh->shape; corner++) {
            int vertex = cell_vertex(mesh, cell, corner);
            if (!met[vertex] && !add_patch(&b, cell, corner, fault))
                return NULL;
            met[vertex] = true;
        }
    double work = (double)b.used * form->space->free_count / mesh->vertex_count;
    return multiply_one(pool, form, b.patches, fault) && find_parts(b.patches, 2 * work, fault)
               ? b.patches
               : NULL;
}
