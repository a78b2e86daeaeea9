#include "core/form/data.h"

#include "core/base/vector.h"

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

// No deflection of finite energy takes two values at one point.
static bool check_continuity(const Boundary *boundary, const Space *space, const double *u,
                             Warnings *warnings, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    double size = 0, worst = 0, value, gradient[2];
    Point where = {0, 0};
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (!(boundary->support[e] & HOLDS_VALUE))
            continue;
        if (!smooth_at(edge_data(boundary, e), 1, edge_point(mesh, edge, 0.5), gradient, fault))
            return false;
        size = greater(size, box_diameter(mesh->box) * hypot(gradient[0], gradient[1]));
        for (int end = 0; end < 2; end++) {
            Point point = mesh->vertices[edge->vertex[end]];
            if (!smooth_at(edge_data(boundary, e), 0, point, &value, fault))
                return false;
            size = greater(size, fabs(value));
            double jump = fabs(value - u[vertex_dof(space, edge->vertex[end], 0)]);
            where = jump > worst ? point : where;
            worst = greater(worst, jump);
        }
    }
    if (worst > 1e-6 * size)
        warn(warnings, "boundary_data_jumps",
             "Two rules prescribe deflections that differ by %g at (%g, %g). No plate can follow "
             "that, and the moments grow without bound as the mesh is refined.",
             worst, where.x, where.y);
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
            check_continuity(boundary, space, u, warnings, fault));
}
