#include "core/form/create.h"

#include "core/form/grades.h"
#include "core/form/integrator.h"
#include "core/form/kernel.h"

// Does some M_nn on a side of a rectangle have other derivatives in it than u_nn?
static bool mixes_directions(const TermList *terms) {
    bool mixes = terms->count > 0 && term_varies(&terms->items[0]);
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        for (int region = 0;
             term->couplings && term->role == OPERATOR && region < max_int(1, term->region_count);
             region++)
            for (int t = 0; t < SLOTS; t++) {
                const double(*c)[SLOTS] = term->couplings[region].of;
                int channel = t % CHANNELS;
                mixes |= channel >= DXX &&
                         ((channel != DXX && c[DXX][t] != 0) || (channel != DYY && c[DYY][t] != 0));
            }
    return mixes;
}

// σ_E for a = 1. Each cell brings the constant of its trace inequality for M_nn. On a rectangle
// u_nn has degree k − 2 across the edge, but ν u_tt has degree k. Where two stiffnesses meet, the
// penalty has their mean, which is at least half of each.
static double unit_penalty(const Form *form, const Edge *edge, bool mixes, const double *contrast) {
    const Space *space = form->space;
    const Mesh *mesh = space->mesh;
    double total = 0, greatest = 0;
    for (int i = 0; i < edge_cell_count(edge); i++) {
        int k = space->broken->degree[edge->cell[i]];
        double on_triangle = 3.0 * k * (k - 1) / 8, on_rectangle = square(mixes ? k + 1 : k - 1);
        double own =
            (mesh->shape == TRIANGLE ? on_triangle : on_rectangle) / cell_area(mesh, edge->cell[i]);
        total += own;
        greatest = greater(greatest, contrast ? contrast[edge->cell[i]] * own : own);
    }
    bool two_materials = bending_of(form)->region_count > 0 && !on_boundary(edge) &&
                         cell_region(mesh, edge->cell[0]) != cell_region(mesh, edge->cell[1]);
    if (contrast || two_materials)
        total = edge_cell_count(edge) * greatest;
    Point along = minus(mesh->vertices[edge->vertex[1]], mesh->vertices[edge->vertex[0]]);
    return (on_boundary(edge) ? 4 : 1) * dot(along, along) * total;
}

static void set_penalties(Form *form, const double *contrast) {
    const Space *space = form->space;
    Penalty penalty = form->penalty;
    bool mixes = mixes_directions(&form->terms);
    for (int e = 0; e < space->mesh->edge_count; e++) {
        const Edge *edge = &space->mesh->edges[e];
        if (on_boundary(edge) && !(space->support[e] & HOLDS_SLOPE))
            continue;
        double unit = unit_penalty(form, edge, mixes, contrast);
        double sigma = form->sigma[e] = penalty.sigma > 0 ? penalty.sigma : penalty.a * unit;
        form->least_sigma = form->least_sigma > 0 ? lesser(form->least_sigma, sigma) : sigma;
        form->greatest_sigma = greater(form->greatest_sigma, sigma);
        form->least_a = lesser(form->least_a, penalty.sigma > 0 ? sigma / unit : penalty.a);
    }
}

// A weight that is a constant joins the factor, so that the kernels can take its term. But the
// factor also multiplies the attachments, which the weight does not.
static bool fold_weight(FormTerm *term, const Mesh *mesh, Fault *fault) {
    Formula weight = term->weight;
    if (!weight.graph || term->attachments || !is_constant(weight.graph, weight.term))
        return true;
    double value = weight.graph->nodes[weight.term].value;
    if (!check_weight(term, value, mesh->vertices[0], fault))
        return false;
    term->factor *= value;
    term->weight.graph = NULL;
    return true;
}

static bool prepare_kernels(Pool *pool, Form *form, int order, Fault *fault) {
    const BrokenSpace *broken = form->space->broken;
    for (int k = broken->min_degree; k <= broken->max_degree; k++) {
        const Kernel **kernel = &form->kernels[order][k];
        if (!*kernel)
            *kernel = kernel_create(pool, &broken->basis[k], order, &form->line, fault);
        if (!*kernel)
            return false;
    }
    return true;
}

// The rules are exact for the mass, for det D²u · v, and for coefficients that vary.
static bool prepare_integrator(Pool *pool, Form *form, Fault *fault) {
    const BrokenSpace *broken = form->space->broken;
    int k = broken->max_degree;
    int on_cell = broken->mesh->shape == TRIANGLE ? max_int(2 * k + 1, 3 * k - 4) : 3 * k;
    for (const FormTerm *term = form->terms.items; term < form->terms.items + form->terms.count;
         term++)
        on_cell = max_int(on_cell, term_varies(term) ? 3 * k - 2 * term->order : 0);
    if (!form->integrator)
        form->integrator = integrator_create(
            pool, form, on_cell,
            3 * k - (broken->mesh->shape == TRIANGLE || !term_varies(bending_of(form))), fault);
    return form->integrator != NULL;
}

static Form *create(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                    bool with_kernels, Fault *fault) {
    Form *form = NEW(pool, Form, 1);
    double *sigma = NEW(pool, double, space->mesh->edge_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    *form = (Form){space, *terms, penalty, sigma, .least_a = INFINITY};
    form->terms.components = max_int(1, terms->components);
    line_rule(2 * (space->broken->max_degree - (space->mesh->shape == TRIANGLE)), &form->line);
    int order = 0;
    for (int t = 0; t < terms->count; t++) {
        FormTerm *term = &form->terms.items[t];
        if (!fold_weight(term, space->mesh, fault) || !term_place(pool, term, space->broken, fault))
            return NULL;
        form->by_kernel[t] = with_kernels && term_single_order(term) >= 0;
        if (form->by_kernel[t] ? !prepare_kernels(pool, form, term->order, fault)
                               : !prepare_integrator(pool, form, fault))
            return NULL;
        order = max_int(order, term->order);
    }
    SCOPED Pool scratch = {0};
    double *contrast = NULL;
    if (order == 2 && term_varies(bending_of(form))) {
        contrast = NEW(&scratch, double, space->mesh->cell_count);
        if (pool_exhausted(&scratch, fault) ||
            !grade_stiffness(pool, bending_of(form), &form->terms.materials, contrast, fault))
            return NULL;
    }
    if (order == 2 && space->element->family == PENALIZED)
        set_penalties(form, contrast);
    return form;
}

Form *form_create(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                  Fault *fault) {
    return create(pool, space, terms, penalty, true, fault);
}

Form *form_create_plainly(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                          Fault *fault) {
    return create(pool, space, terms, penalty, false, fault);
}
