#include "core/estimate/error.h"

#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/form/grades.h"
#include "core/formula/derivative.h"
#include "core/integral/sampler.h"
#include "core/mesh/topology.h"

static bool find_mean(const BrokenSpace *broken, Formula formula, double *mean, Fault *fault) {
    SCOPED Pool scratch = {0};
    Program *program = formula_compile(&scratch, formula, fault);
    Sampler *sampler = program ? sampler_create(&scratch, broken, program, FOR_SQUARES,
                                                (Demand){.care = HASTY}, fault)
                               : NULL;
    if (!sampler)
        return false;
    double integral = 0;
    for (Samples s; sampler_next(sampler, &s);)
        integral += vector_dot(s.at.count, s.at.weight, s.output[0]);
    *mean = integral / mesh_area(broken->mesh);
    return !sampler_failed(sampler);
}

static bool add_cell_squares(const Form *form, const double *nets, Program *exact, double shift,
                             Errors *squares, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    Sampler *sampler =
        sampler_create(&scratch, broken, exact, FOR_SQUARES, (Demand){.care = HASTY}, fault);
    if (!sampler)
        return false;
    Derivatives derivatives;
    for (Samples s; sampler_next(sampler, &s);) {
        const Bernstein *basis = cell_basis(broken, s.at.cell);
        if (s.first_of_cell)
            broken_derivatives(broken, nets, s.at.cell, &derivatives);
        for (int q = 0; q < s.at.count; q++) {
            Jet u = derivatives_at(basis, &derivatives, basis_row(&s.at, VALUE, q));
            Point gradient = minus((Point){s.output[1][q], s.output[2][q]}, u.gradient);
            Tensor hessian = {s.output[3][q], s.output[4][q], s.output[5][q]};
            squares->l2 += s.at.weight[q] * square(s.output[0][q] - shift - u.u);
            squares->h1 += s.at.weight[q] * dot(gradient, gradient);
            hessian = tensor_minus(hessian, u.hessian);
            squares->energy +=
                s.at.weight[q] *
                tensor_dot(hessian, fitted_moment(&form->terms, broken->mesh, s.at.cell,
                                                  basis_row(&s.at, VALUE, q), hessian));
        }
    }
    return !sampler_failed(sampler);
}

// Σ_E Dσ_E/h_E ‖[∂(u − u_h)]‖²
static bool add_edge_squares(const Form *form, const double *nets, Program *exact, double *total,
                             Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = form->space->mesh;
    const Jumps *jumps = jumps_of(&scratch, form, nets, fault);
    if (!jumps)
        return false;
    for (int e = 0; e < mesh->edge_count; e++) {
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        for (int q = 0; form->sigma[e] > 0 && q < jumps->line.count; q++) {
            double u[6] = {0};
            Point point = between(frame.start, frame.end, jumps->line.point[q]);
            if (on_boundary(&mesh->edges[e]) && !program_run_finite(exact, 1, &point, u, fault))
                return false;
            double jump = jump_at(jumps, e, SLOPE_JUMP, q) - dot(frame.normal, (Point){u[1], u[2]});
            *total += cell_material(form, mesh->edges[e].cell[0]).rigidity * form->sigma[e] *
                      jumps->line.weight[q] * square(jump);
        }
    }
    return true;
}

bool true_errors(const Form *form, const double *nets, Formula exact, bool up_to_constant,
                 Errors *errors, Fault *fault) {
    SCOPED Pool scratch = {0};
    Term terms[6];
    for (int order = 0, at = 0; order <= 2; order++)
        for (int j = 0; j <= order; j++)
            terms[at++] = partial(exact.graph, exact.term, order - j, j);
    Program *program = program_compile(&scratch, exact, terms, COUNT_OF(terms), fault);
    Errors squares = {0};
    double shift = 0, penalty = 0;
    if (!program || (up_to_constant && !find_mean(form->space->broken, exact, &shift, fault)) ||
        !add_cell_squares(form, nets, program, shift, &squares, fault) ||
        !add_edge_squares(form, nets, program, &penalty, fault))
        return false;
    *errors = (Errors){sqrt(squares.l2), sqrt(squares.h1), sqrt(squares.energy),
                       sqrt(squares.energy + penalty)};
    return true;
}
