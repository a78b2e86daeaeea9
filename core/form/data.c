#include "core/form/data.h"

#include "core/boundary/held.h"
#include "core/form/integrator.h"
#include "core/form/placed.h"
#include "core/form/strong.h"

typedef struct {
    const Boundary *boundary;
    const Form *form;
    const Couplings *sums;
} Data;

bool add_prescribed(const Boundary *boundary, int e, double t, Traces *g, Fault *fault) {
    if (!boundary->prescribed || !boundary->prescribed[e])
        return true;
    Jet jet;
    if (!prescribed_jet(*boundary->prescribed[e], boundary->mesh, e, t, 1, &jet, fault))
        return false;
    g->value = jet.u;
    g->slope = dot(jet.gradient, edge_frame(boundary->mesh, &boundary->mesh->edges[e]).normal);
    return true;
}

bool held_slope_at(const Boundary *boundary, const Integrand *p, int q, double *slope,
                   Fault *fault) {
    EdgeFrame frame = edge_frame(boundary->mesh, &boundary->mesh->edges[p->edge]);
    Traces g = {.slope = *slope};
    bool ok = !p->on_boundary ||
              add_prescribed(boundary, p->edge, distance(frame.start, p->at[q]) / frame.length, &g,
                             fault);
    *slope = g.slope;
    return ok;
}

static bool add_data(void *context, Integrand *p, Fault *fault) {
    const Data *data = context;
    const Couplings *table = &data->sums[cell_region(data->boundary->mesh, p->cell)];
    Support support = data->boundary->support[p->edge];
    Point tangent = turned(p->normal);
    for (int q = 0; q < p->count; q++) {
        Traces g;
        if (!boundary_traces(edge_data(data->boundary, p->edge), table, p->at[q], p->normal, &g,
                             fault) ||
            !held_slope_at(data->boundary, p, q, &g.slope, fault))
            return false;
        if (data->form->space->element->family == MIXED) {
            add_flux(p, q, VALUE, g.slope);
            continue;
        }
        p->u[JUMP][q] = g.slope;
        if (!(support & HOLDS_SLOPE))
            add_flux(p, q, JUMP, g.moment);
        if (!(support & HOLDS_VALUE)) {
            add_flux(p, q, DX, g.twist * tangent.x);
            add_flux(p, q, DY, g.twist * tangent.y);
            add_flux(p, q, VALUE, -g.shear);
        }
    }
    // The edge's terms for a function with the data's slope and no curvature.
    const TermList *terms = &data->form->terms;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->role == OPERATOR)
            term_add(term, data->boundary->mesh, p, NULL);
    return true;
}

// No deflection of finite energy takes two values at one point, or two slopes.
static bool check_continuity(const Boundary *boundary, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_all_clashes(&scratch, boundary, &clashes, fault))
        return false;
    const Clash *worst = worst_jump(clashes);
    if (worst)
        warn(warnings, "boundary_data_jumps",
             "The boundary data prescribes %s that differ by %g at (%g, %g). No plate can follow "
             "that: the energy is infinite, and the moments there and estimate.eta do not settle "
             "as the mesh is refined. Values elsewhere may depend on the mesh and on the method "
             "too, so compare several.",
             worst->order == 0 ? "deflections" : "slopes", worst->gap, worst->at.x, worst->at.y);
    return true;
}

bool boundary_apply_data(const Boundary *boundary, const Form *form, double *u, double *dual_nets,
                         Warnings *warnings, Fault *fault) {
    enum { BEYOND_POLYNOMIALS = 6 }; // further degrees for the rule, since g may be any function
    SCOPED Pool scratch = {0};
    const Space *space = form->space;
    Data data = {boundary, form, sum_couplings(&scratch, &form->terms, fault)};
    const Integration job = {add_data, &data, .dual_nets = dual_nets};
    Integrator *integrator = NULL;
    for (int e = 0; data.sums && e < boundary->mesh->edge_count; e++) {
        if (!on_boundary(&boundary->mesh->edges[e]) ||
            !(edge_data(boundary, e) || (boundary->prescribed && boundary->prescribed[e])))
            continue;
        if (!integrator)
            integrator =
                integrator_create(&scratch, form, 0,
                                  (2 + term_varies(bending_of(form))) * space->broken->max_degree +
                                      BEYOND_POLYNOMIALS,
                                  fault);
        if (!integrator || !integrate_edge(integrator, &job, e, fault))
            return false;
    }
    if (!data.sums || (!integrator && !boundary->prescribed))
        return data.sums != NULL;
    if (!space->element->impose(space, edge_values(boundary), u, fault))
        return false;
    space_impose_values(space, boundary->vertex_values, boundary->cell_values, u);
    return check_continuity(boundary, warnings, fault);
}
