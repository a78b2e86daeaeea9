#include "core/form/data.h"

#include "core/boundary/clash.h"

// Adds the edge's terms, for each basis function v of its cell, to the cell's dual net.
static bool add_edge_terms(const Boundary *boundary, const PlateForm *form, const LineRule *line,
                           int e, double *dual, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    const Edge *edge = &mesh->edges[e];
    const Bernstein *basis = cell_basis(form->space->broken, edge->cell[0]);
    CellMap map = cell_map(mesh, edge->cell[0]);
    EdgeFrame frame = edge_frame(mesh, edge);
    Point n = frame.normal, start = reference_corner(mesh->shape, edge->side[0]);
    Point end = reference_corner(mesh->shape, edge->side[0] + 1);
    double penalty = form->material.rigidity * form->sigma[e] / frame.length;

    Traces g[MAX_GAUSS_POINTS];
    double values[MAX_GAUSS_POINTS][MAX_NET];
    for (int q = 0; q < line->count; q++) {
        bernstein_values(basis, between(start, end, line->point[q]), values[q]);
        if (!boundary_traces(edge_data(boundary, e), form->material,
                             between(frame.start, frame.end, line->point[q]), n, &g[q], fault))
            return false;
    }
    for (int j = 0; j < basis->near_count; j++) {
        int i = basis->near[edge->side[0]][j];
        double unit[MAX_NET] = {0};
        unit[i] = 1;
        Derivatives derivatives;
        net_derivatives(basis, &map, unit, &derivatives);
        for (int q = 0; q < line->count; q++) {
            Jet v = derivatives_at(basis, &derivatives, values[q]);
            double slope = dot(v.gradient, n), term = 0;
            if (form->space->element->family == MIXED) {
                dual[i] += frame.length * line->weight[q] * g[q].slope * v.u;
                continue;
            }
            if (form->sigma[e] > 0)
                term += g[q].slope * (penalty * slope -
                                      tensor_along(moment_of(form->material, v.hessian), n, n));
            if (!(boundary->support[e] & HOLDS_SLOPE))
                term += g[q].moment * slope;
            if (!(boundary->support[e] & HOLDS_VALUE))
                term += g[q].twist * dot(v.gradient, turned(n)) - g[q].shear * v.u;
            dual[i] += frame.length * line->weight[q] * term;
        }
    }
    return true;
}

// No deflection of finite energy takes two values at one point, or two slopes.
static bool check_continuity(const Boundary *boundary, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_clashes(&scratch, boundary, &clashes, fault))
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

bool boundary_apply_data(const Boundary *boundary, const PlateForm *form, double *u,
                         double *dual_nets, Warnings *warnings, Fault *fault) {
    const Space *space = form->space;
    const Mesh *mesh = boundary->mesh;
    LineRule line;
    line_rule(2 * space->broken->max_degree + 6, &line);
    bool any = false;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]) || !edge_data(boundary, e))
            continue;
        any = true;
        double *dual = dual_nets + space->broken->start[mesh->edges[e].cell[0]];
        if (!add_edge_terms(boundary, form, &line, e, dual, fault))
            return false;
    }
    return !any ||
           (space->element->impose(space, (EdgeData){boundary->data, boundary->rule}, u, fault) &&
            check_continuity(boundary, warnings, fault));
}
