//   η²(T) = α (h_T²‖w + Δu‖² + Σ_E h_E‖[∂u]‖²) + β (h_T²‖f/D + Δw‖² + Σ_E h_E‖[∂w]‖²)
#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/estimate/residual.h"
#include "core/integral/sampler.h"

static bool add_cell_terms(const Form *form, Drive drive, const double *u, const double *w,
                           double *of_u, double *of_w, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    Sampler *sampler =
        sampler_create(&scratch, broken, drive.factor, FOR_SQUARES, (Demand){.care = HASTY}, fault);
    if (!sampler)
        return false;
    double laplacian_u[MAX_NET] = {0}, laplacian_w[MAX_NET] = {0};
    for (Samples s; sampler_next(sampler, &s);) {
        int n = cell_basis(broken, s.at.cell)->size, start = broken->start[s.at.cell];
        cell_laplacian(broken, s.at.cell, u + start, laplacian_u);
        cell_laplacian(broken, s.at.cell, w + start, laplacian_w);
        double h = cell_diameter(broken->mesh, s.at.cell);
        for (int q = 0; q < s.at.count; q++) {
            const double *at = basis_row(&s.at, VALUE, q);
            double moment = vector_dot(n, at, w + start);
            double f = drive_at(drive, s.output[0][q], vector_dot(n, at, u + start), -moment);
            of_u[s.at.cell] +=
                s.at.weight[q] * square(h * (moment + vector_dot(n, at, laplacian_u)));
            of_w[s.at.cell] +=
                s.at.weight[q] * square(h * (f / cell_material(form, s.at.cell).rigidity +
                                             vector_dot(n, at, laplacian_w)));
        }
    }
    return !sampler_failed(sampler);
}

// On interior edges and, if there is a `boundary`, on clamped ones.
static bool add_slope_jumps(const Form *form, const Boundary *boundary, const double *nets,
                            double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = form->space->mesh;
    const Jumps *jumps = jumps_of(&scratch, form, nets, fault);
    for (int e = 0; jumps && e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (on_boundary(edge) && !(boundary && boundary->support[e] & HOLDS_SLOPE))
            continue;
        EdgeFrame frame = edge_frame(mesh, edge);
        for (int q = 0; q < jumps->line.count; q++) {
            double g[2];
            if (!smooth_at(boundary && on_boundary(edge) ? edge_data(boundary, e) : NULL, 1,
                           between(frame.start, frame.end, jumps->line.point[q]), g, fault))
                return false;
            double jump = jump_at(jumps, e, SLOPE_JUMP, q) - dot(frame.normal, (Point){g[0], g[1]});
            for (int i = 0; i < edge_cell_count(edge); i++)
                indicators[edge->cell[i]] += jumps->line.weight[q] * square(frame.length * jump);
        }
    }
    return jumps != NULL;
}

bool mixed_indicators(const Form *form, const Boundary *boundary, Drive drive, const double *u,
                      const double *w, double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    double *of_w = NEW(&scratch, double, mesh->cell_count), length = box_length(mesh->box);
    if (pool_exhausted(&scratch, fault) ||
        !add_cell_terms(form, drive, u, w, indicators, of_w, fault) ||
        !add_slope_jumps(form, boundary, u, indicators, fault) ||
        !add_slope_jumps(form, NULL, w, of_w, fault))
        return false;
    bool rough = drive.load && drive.load->hits.count > 0;
    for (int e = 0; e < mesh->edge_count; e++)
        rough |= boundary->support[e] & HOLDS_SLOPE;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        MixedWeights weights = mixed_weights(rough, form->space->broken->max_degree, length,
                                             cell_diameter(mesh, cell));
        indicators[cell] = weights.u * indicators[cell] + weights.w * of_w[cell];
    }
    add_point_terms(mesh, drive.load, square(length / cell_material(form, 0).rigidity), indicators);
    return true;
}
