#include "core/estimate/residual.h"

#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/form/sampler.h"

static void bilaplacian(const BrokenSpace *broken, const double *nets, int cell, double *result) {
    const Bernstein *basis = cell_basis(broken, cell);
    if (basis->shape == TRIANGLE && basis->degree < 4) {
        vector_zero(basis->size, result);
        return;
    }
    CellMap map = cell_map(broken->mesh, cell);
    Derivatives d;
    vector_copy(basis->size, nets + broken->start[cell], result);
    for (int twice = 0; twice < 2; twice++) {
        net_derivatives(basis, &map, result, &d);
        for (int at = 0; at < basis->size; at++)
            result[at] = d.xx[at] + d.yy[at];
    }
}

// h_T⁴ ‖f − DΔ²u_h‖² / D
static bool add_cell_terms(const PlateForm *form, const Load *load, const double *nets,
                           double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    Sampler *sampler = sampler_create(&scratch, broken, load->f, FOR_SQUARES, fault);
    if (!sampler)
        return false;
    double d = form->material.rigidity, net[MAX_NET] = {0};
    for (Samples s; sampler_next(sampler, &s);) {
        int n = cell_basis(broken, s.cell)->size;
        if (s.first_of_cell)
            bilaplacian(broken, nets, s.cell, net);
        double h2 = square(cell_diameter(broken->mesh, s.cell));
        for (int q = 0; q < s.count; q++)
            indicators[s.cell] +=
                s.weight[q] *
                square(h2 * (s.value[0][q] - d * vector_dot(n, s.basis + q * n, net))) / d;
    }
    return !sampler_failed(sampler);
}

// h_T² P² / D, except at a vertex: interpolation is exact there.
static void add_point_terms(const PlateForm *form, const Load *load, double *indicators) {
    const Mesh *mesh = form->space->mesh;
    for (int i = 0; i < load->hits.count; i++) {
        const Hit *hit = &load->hits.items[i];
        double reach = INFINITY;
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            reach = lesser(reach, distance(cell_corner(mesh, hit->cell, corner),
                                           load->loading->points[hit->point]));
        indicators[hit->cell] += hit->share * square(reach * load->loading->forces[hit->point]) /
                                 form->material.rigidity;
    }
}

// What is left of each condition on the edge: the slope's where it is held or continuous, the
// moment's where the slope is not held, the shear's where the value is not held.
static bool edge_term(const PlateForm *form, const Boundary *boundary, const Jumps *jumps, int e,
                      double *term, Fault *fault) {
    const Edge *edge = &boundary->mesh->edges[e];
    EdgeFrame frame = edge_frame(boundary->mesh, edge);
    Support support = boundary->support[e];
    double d = form->material.rigidity, h = frame.length;
    *term = 0;
    for (int q = 0; q < jumps->line.count; q++) {
        Traces g = {0};
        if (on_boundary(edge) && edge_data(boundary, e) &&
            !boundary_traces(edge_data(boundary, e), form->material,
                             between(frame.start, frame.end, jumps->line.point[q]), frame.normal,
                             &g, fault))
            return false;
        double mean = d * square(form->sigma[e] * (jump_at(jumps, e, SLOPE_JUMP, q) - g.slope));
        if (!(support & HOLDS_SLOPE))
            mean += square(h * (jump_at(jumps, e, MOMENT_JUMP, q) - g.moment)) / d;
        if (!(support & HOLDS_VALUE) || holds_only_ends(boundary->mesh, edge, support))
            mean += square(h * h * (jump_at(jumps, e, SHEAR_JUMP, q) - g.kirchhoff)) / d;
        *term += jumps->line.weight[q] * mean;
    }
    return true;
}

// Two terms of the boundary alone. D/h³ ‖g − u_h‖² is what interpolating the data costs. The chord
// misses its arc by a sliver, which changes the energy by M:D²u + 2|V_n ∂ₙu| for each unit of area
// (Hadamard); that is a true error, so it is weighted as the estimator overstates the others.
static bool rim_term(const PlateForm *form, const Boundary *boundary, const Jumps *jumps,
                     const double *nets, int e, double *term, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    const Edge *edge = &mesh->edges[e];
    const LineRule *line = &jumps->line;
    const double overstatement = 10;
    double sliver = 2.0 / 3 * fabs(edge_bulge(mesh, edge)) * edge_frame(mesh, edge).length;
    bool interpolated = edge_data(boundary, e) && boundary->support[e] & HOLDS_VALUE &&
                        !holds_only_ends(mesh, edge, boundary->support[e]);
    EdgeFrame frame = edge_frame(mesh, edge);
    for (int q = 0; q < line->count && (sliver > 0 || interpolated); q++) {
        Point reference = between(reference_corner(mesh->shape, edge->side[0]),
                                  reference_corner(mesh->shape, edge->side[0] + 1), line->point[q]);
        Jet u = broken_jet(form->space->broken, nets, edge->cell[0], reference);
        double g = u.u;
        if (interpolated && !smooth_at(edge_data(boundary, e), 0,
                                       between(frame.start, frame.end, line->point[q]), &g, fault))
            return false;
        double work = jump_at(jumps, e, SHEAR_JUMP, q) * dot(u.gradient, frame.normal);
        double sensitivity = energy_density(form->material, u.hessian) + 2 * fabs(work);
        *term += line->weight[q] * (form->material.rigidity * square((g - u.u) / frame.length) +
                                    square(overstatement) * sliver * sensitivity);
    }
    return true;
}

bool residual_indicators(const PlateForm *form, const Boundary *boundary, const Load *load,
                         const double *nets, double *indicators, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    vector_zero(mesh->cell_count, indicators);
    const Jumps *jumps = jumps_create(&scratch, form->space->broken, form->material, nets, fault);
    if (!jumps || !add_cell_terms(form, load, nets, indicators, fault))
        return false;
    add_point_terms(form, load, indicators);
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        double term;
        if (!edge_term(form, boundary, jumps, e, &term, fault) ||
            (on_boundary(edge) && !rim_term(form, boundary, jumps, nets, e, &term, fault)))
            return false;
        for (int i = 0; i < edge_cell_count(edge); i++)
            indicators[edge->cell[i]] += term;
    }
    return true;
}
