#include "core/estimate/residual.h"

#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/integral/sampler.h"

// h_T⁴ ‖f − DΔ²u_h‖² / D
static bool add_cell_terms(const Form *form, Drive drive, const double *nets,
                           double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    Sampler *sampler =
        sampler_create(&scratch, broken, drive.factor, FOR_SQUARES, (Demand){.care = HASTY}, fault);
    if (!sampler)
        return false;
    double d = form->material.rigidity, laplacian[MAX_NET] = {0}, bilaplacian[MAX_NET] = {0};
    for (Samples s; sampler_next(sampler, &s);) {
        const Bernstein *basis = cell_basis(broken, s.cell);
        const double *u = nets + broken->start[s.cell];
        bool quartic = basis->shape == RECTANGLE || basis->degree >= 4;
        if (s.first_of_cell && (quartic || drive.thrust != 0))
            cell_laplacian(broken, s.cell, u, laplacian);
        if (s.first_of_cell && quartic)
            cell_laplacian(broken, s.cell, laplacian, bilaplacian);
        double h2 = square(cell_diameter(broken->mesh, s.cell));
        for (int q = 0, n = basis->size; q < s.count; q++) {
            const double *at = s.basis + q * n;
            double residual = !drive.is_mode ? s.value[0][q]
                                             : drive_at(drive, s.value[0][q], vector_dot(n, at, u),
                                                        vector_dot(n, at, laplacian));
            residual -= quartic ? d * vector_dot(n, at, bilaplacian) : 0;
            indicators[s.cell] += s.weight[q] * square(h2 * residual) / d;
        }
    }
    return !sampler_failed(sampler);
}

void add_point_terms(const Mesh *mesh, const Load *load, double weight, double *indicators) {
    for (int i = 0; load && i < load->hits.count; i++) {
        const Hit *hit = &load->hits.items[i];
        double reach = INFINITY;
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            reach = lesser(reach, distance(cell_corner(mesh, hit->cell, corner),
                                           load->loading->points[hit->point]));
        indicators[hit->cell] +=
            weight * hit->share * square(reach * load->loading->forces[hit->point]);
    }
}

// What is left of each condition on the edge: the value's and the slope's where they are held or
// continuous, and the shear's and the moment's where those are not held.
static bool edge_term(const Form *form, const Boundary *boundary, const Jumps *jumps,
                      double thrust, int e, double *term, Fault *fault) {
    const Edge *edge = &boundary->mesh->edges[e];
    EdgeFrame frame = edge_frame(boundary->mesh, edge);
    Support support =
        holds_only_ends(boundary->mesh, edge, boundary->support[e]) ? FREE : boundary->support[e];
    double d = form->material.rigidity, h = frame.length;
    double sigma = form->space->element->family == PENALIZED ? form->sigma[e] : 1;
    *term = 0;
    for (int q = 0; q < jumps->line.count; q++) {
        Traces g = {0};
        if (on_boundary(edge) && edge_data(boundary, e) &&
            !boundary_traces(edge_data(boundary, e), form->material,
                             between(frame.start, frame.end, jumps->line.point[q]), frame.normal,
                             &g, fault))
            return false;
        double slope = jump_at(jumps, e, SLOPE_JUMP, q), mean = 0;
        if (!on_boundary(edge) || support & HOLDS_VALUE)
            mean += d * square((jump_at(jumps, e, VALUE_JUMP, q) - g.value) / h);
        if (!on_boundary(edge) || support & HOLDS_SLOPE)
            mean += d * square(sigma * (slope - g.slope));
        if (!(support & HOLDS_SLOPE))
            mean += square(h * (jump_at(jumps, e, MOMENT_JUMP, q) - g.moment)) / d;
        if (!(support & HOLDS_VALUE))
            mean +=
                square(h * h * (jump_at(jumps, e, SHEAR_JUMP, q) + thrust * slope - g.kirchhoff)) /
                d;
        *term += jumps->line.weight[q] * mean;
    }
    return true;
}

// A chord misses its arc by a sliver, which changes the energy by M:D²u + 2|V_n ∂ₙu| for each unit
// of area (Hadamard). That is a true error, so it is weighted as the estimator overstates the
// others.
static double sliver_term(const Form *form, const Jumps *jumps, const double *nets, int e) {
    const Mesh *mesh = form->space->mesh;
    const Edge *edge = &mesh->edges[e];
    const double overstatement = 10;
    double sliver = 2.0 / 3 * fabs(edge_bulge(mesh, edge)) * edge_frame(mesh, edge).length,
           mean = 0;
    for (int q = 0; q < jumps->line.count && sliver > 0; q++) {
        Point reference =
            between(reference_corner(mesh->shape, edge->side[0]),
                    reference_corner(mesh->shape, edge->side[0] + 1), jumps->line.point[q]);
        Jet u = broken_jet(form->space->broken, nets, edge->cell[0], reference);
        double work = jump_at(jumps, e, SHEAR_JUMP, q) * jump_at(jumps, e, SLOPE_JUMP, q);
        mean +=
            jumps->line.weight[q] * (energy_density(form->material, u.hessian) + 2 * fabs(work));
    }
    return square(overstatement) * sliver * mean;
}

bool residual_indicators(const Form *form, const Boundary *boundary, Drive drive,
                         const double *nets, double *indicators, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    const Jumps *jumps = jumps_create(&scratch, form->space->broken, form->material, nets, fault);
    if (!jumps || !add_cell_terms(form, drive, nets, indicators, fault))
        return false;
    add_point_terms(mesh, drive.load, 1 / form->material.rigidity, indicators);
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        double term;
        if (!edge_term(form, boundary, jumps, drive.thrust, e, &term, fault))
            return false;
        term += on_boundary(edge) ? sliver_term(form, jumps, nets, e) : 0;
        for (int i = 0; i < edge_cell_count(edge); i++)
            indicators[edge->cell[i]] += term;
    }
    return true;
}
