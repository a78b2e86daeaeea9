#include "core/solver/locals.h"

#include "core/form/integrator.h"
#include "core/form/springs.h"

static bool add_varying_terms(void *context, Integrand *p, Fault *fault) {
    const Form *form = context;
    for (int t = 0; t < form->terms.count; t++)
        if (form->terms.items[t].role == OPERATOR && !form->by_kernel[t])
            term_add(&form->terms.items[t], form->space->mesh, p, NULL);
    return true;
}

static bool integrate_varying(Pool *pool, const Form *form, Locals *locals, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    const Bernstein *basis = cell_basis(form->space->broken, 0);
    size_t on_cell = (size_t)basis->size * basis->size,
           on_edge = 4 * (size_t)basis->near_count * basis->near_count;
    int edges = form->by_kernel[0] ? 0 : mesh->edge_count;
    double *room = NEW(pool, double, on_cell * mesh->cell_count + on_edge * edges);
    locals->of_edge = edges > 0 ? NEW(pool, double *, edges) : NULL;
    if (pool_exhausted(pool, fault))
        return false;
    Integration job = {add_varying_terms, (void *)form, edges > 0 ? 2 : 1};
    for (int cell = 0; cell < mesh->cell_count; cell++, room += on_cell) {
        job.local = locals->of_cell[cell] = room;
        if (!integrate_cell(form->integrator, &job, cell, fault))
            return false;
    }
    for (int e = 0; e < edges; e++, room += on_edge) {
        job.local = locals->of_edge[e] = room;
        if (form->sigma[e] > 0 && !integrate_edge(form->integrator, &job, e, fault))
            return false;
    }
    return true;
}

static bool add_springs(Pool *pool, const FormTerm *springs, Locals *locals, Fault *fault) {
    const BrokenSpace *broken = springs->placed->broken;
    int n = cell_basis(broken, 0)->size;
    Spot spot;
    for (Spots spots = spots_of(springs); next_spot(&spots, &spot);) {
        double **local = &locals->of_cell[spot.cell], rows[LINE_PARTS][MAX_NET];
        if (!*local)
            *local = NEW(pool, double, n *n);
        if (pool_exhausted(pool, fault))
            return false;
        spot_rows(broken, &spot, rows);
        for (int part = 0; part < LINE_PARTS; part++)
            for (int i = 0; i < n; i++)
                vector_add(n, spot.part[part] * rows[part][i], rows[part], *local + i * n);
    }
    return true;
}

bool locals_create(Pool *pool, const Form *form, Locals *locals, Fault *fault) {
    const FormTerm *springs = springs_of(form);
    bool varies = operator_varies(&form->terms), attached = springs && springs->attachments;
    *locals =
        (Locals){varies || attached ? NEW(pool, double *, form->space->mesh->cell_count) : NULL};
    return !pool_exhausted(pool, fault) &&
           (!varies || integrate_varying(pool, form, locals, fault)) &&
           (!attached || add_springs(pool, springs, locals, fault));
}
