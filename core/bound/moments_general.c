// The first moment field where the stiffness varies, or where there is heat or a prescribed slope.
#include "core/bound/moments.h"
#include "core/element/dubiner.h"
#include "core/form/data.h"
#include "core/form/grades.h"
#include "core/form/integrator.h"

typedef struct {
    CellRule rule; // exact for the moments' squares
    double *bernstein, *dubiner;
} Tables;

// Returns the norm of what the projection leaves, in the compliance of the cell's material.
static double aim_cell(const Solved *solved, const Tables *tables, Moments *moments, int cell) {
    const Form *form = solved->form;
    const BrokenSpace *broken = form->space->broken;
    const Bernstein *basis = cell_basis(broken, cell);
    const FormTerm *heat = heat_of(solved);
    int modes = moments->tables->modes, count = tables->rule.count;
    double *target = moments->target + (size_t)cell * 3 * modes, components[MAX_POINTS][3],
           squares = 0;
    Derivatives u;
    broken_derivatives(broken, solved->nets, cell, &u);
    for (int q = 0; q < count; q++) {
        const double *values = tables->bernstein + q * basis->size;
        Tensor m = fitted_moment(&form->terms, broken->mesh, cell, values,
                                 derivatives_at(basis, &u, values).hessian);
        Tensor of_heat = heat ? fitted_tensor(heat->placed->of_cell[cell], values) : (Tensor){0};
        for (int s = 0; s < 3; s++) {
            Point across = turned(
                minus(cell_corner(broken->mesh, cell, s + 1), cell_corner(broken->mesh, cell, s)));
            components[q][s] =
                tensor_along(m, across, across) + tensor_along(of_heat, across, across);
            vector_add(modes, tables->rule.weight[q] * components[q][s],
                       tables->dubiner + q * modes, target + s * modes);
        }
    }
    CellMap map = cell_map(broken->mesh, cell);
    Metric metric;
    moment_metric(&map, cell_material(form, cell), metric);
    for (int q = 0; q < count; q++) {
        double *left = components[q];
        for (int s = 0; s < 3; s++)
            left[s] -= vector_dot(modes, tables->dubiner + q * modes, target + s * modes);
        for (int s = 0; s < 3; s++)
            squares += tables->rule.weight[q] * left[s] * vector_dot(3, metric[s], left);
    }
    return sqrt(fabs(squares));
}

bool aim_moments(Pool *pool, const Solved *solved, Moments *moments, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = solved->form;
    const BrokenSpace *broken = form->space->broken;
    const Bernstein *basis = cell_basis(broken, 0);
    int k = basis->degree, modes = moments->tables->modes, cells = broken->mesh->cell_count;
    Tables tables;
    cell_rule(TRIANGLE, term_varies(bending_of(form)) ? 4 * k - 4 : 2 * k, &tables.rule);
    tables.bernstein = NEW(&scratch, double, tables.rule.count * basis->size);
    tables.dubiner = NEW(&scratch, double, tables.rule.count *modes);
    moments->target = NEW(pool, double, (size_t)cells * 3 * modes);
    moments->off_target = NEW(pool, double, cells);
    const Doubt *doubts =
        find_doubts(&scratch, &form->terms, broken, solved->nets, solved->sources);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    bernstein_table(basis, tables.rule.count, tables.rule.point, tables.bernstein);
    for (int q = 0; q < tables.rule.count; q++)
        dubiner_values(k - 1, tables.rule.point[q], tables.dubiner + q * modes);

    for (int cell = 0; cell < cells; cell++) {
        Material own = cell_material(form, cell);
        own.below = 0;
        moments->off_target[cell] = aim_cell(solved, &tables, moments, cell) +
                                    doubts[cell].of_order[2] / sqrt(cell_area(broken->mesh, cell) *
                                                                    material_stiffness(own).least);
    }
    return true;
}

typedef struct {
    const Solved *solved;
    double normal_moment[MAX_GAUSS_POINTS];
} EdgeFlux;

// What multiplies [∂v] is minus the normal moment. The integrator gets only the rest.
static bool split_flux(void *context, Integrand *p, Fault *fault) {
    EdgeFlux *flux = context;
    const Solved *solved = flux->solved;
    for (int q = 0; prescribed_values(solved) && q < p->count; q++) {
        double slope = 0;
        if (!held_slope_at(solved->values, p, q, &slope, fault))
            return false;
        p->u[JUMP][q] -= slope;
    }
    term_add(bending_of(solved->form), solved->form->space->mesh, p, NULL);
    if (heat_of(solved))
        term_add(heat_of(solved), solved->form->space->mesh, p, NULL);
    vector_add(p->count, p->on_boundary ? -1 : -0.5, p->flux[JUMP], flux->normal_moment);
    vector_zero(p->count, p->flux[JUMP]);
    return true;
}

bool take_edge_fluxes(const Solved *solved, Moments *moments, double *carried, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = solved->form;
    int k = moments->tables->k;
    LineRule line;
    line_rule(3 * k - 1, &line);
    Integrator *integrator = integrator_create(&scratch, form, 0, 3 * k - 1, fault);
    for (int e = 0; integrator && e < form->space->mesh->edge_count; e++) {
        EdgeFlux flux = {solved};
        double projected[MAX_DEGREE];
        const Integration job = {split_flux, &flux, .nets = solved->nets, .dual_nets = carried};
        if (form->sigma[e] > 0 && !integrate_edge(integrator, &job, e, fault))
            return false;
        project_on_line(&line, flux.normal_moment, k - 1, &form->line, projected);
        set_normal_moment(moments, e, projected);
    }
    return integrator != NULL;
}
