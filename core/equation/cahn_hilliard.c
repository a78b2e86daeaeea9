// Phase separation:  c_t = div(β(c) ∇(Ψ′(c) − Δc)),  with ∂c/∂n = ∂Δc/∂n = 0.  Backward Euler:
//
//   ((c − c⁰)/dt, v) + (βΨ″∇c, ∇v) + A_β(c,v) + (β′ D²c ∇c, ∇v) = 0
//
// A_β is the plate's form with the weight β. With v = 1 it keeps the mass.
#include "core/base/vector.h"
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/formula/derivative.h"
#include "core/mesh/corners.h"
#include "core/problem/nonlinear.h"

#include <limits.h>

typedef struct {
    Formula initial, energy, mobility;
    double dt;
    int steps, seed, frames;
} Given;

static const Parameter PARAMETERS[] = {
    {"initial", IS_FORMULA, GIVEN(initial), .example = "\"0.63 + 0.05*noise()\"",
     .variables = OF_PLACE | 1 << VARIABLE_NOISE},
    {"dt", IS_POSITIVE, GIVEN(dt), .example = "1e-6"},
    {"steps", IS_WHOLE, GIVEN(steps), .example = "100", .least = 1, MAX_TIME_STEPS},
    {"energy", IS_FORMULA, GIVEN(energy),
     .fallback = "600*(c*log(c) + (1 - c)*log(1 - c) + 3*c*(1 - c))", .variables = 1 << VARIABLE_U},
    {"mobility", IS_FORMULA, GIVEN(mobility), .fallback = "1", .variables = 1 << VARIABLE_U},
    {"seed", IS_WHOLE, GIVEN(seed), .fallback = "0", 0, INT_MAX},
    {"frames", IS_WHOLE, GIVEN(frames), .least = 1, MAX_TIME_STEPS},
    {0},
};

static const double NEWTON_TOLERANCE = 1e-7;

static bool settle(Problem *problem, Fault *fault) {
    const Given *given = problem->parameters;
    const Node *mobility = &problem->graph->nodes[given->mobility.term];
    problem->time_steps = given->steps;
    return mobility->op != OP_CONSTANT || (mobility->value > 0 && isfinite(mobility->value)) ||
           FAIL(fault, FAULT_INVALID, given->mobility.place,
                "\"mobility\" should be above 0, not %g.", mobility->value);
}

// Ψ itself is there because its logarithms tell when c has left its range.
enum {
    ENERGY,
    DIFFUSION,
    DIFFUSION_SLOPE,
    MOBILITY,
    MOBILITY_SLOPE,
    MOBILITY_CURVATURE,
    COEFFICIENTS
};

typedef struct {
    const Given *given;
    System *system;
    const Couplings *bending; // if the mobility varies; a constant one is a factor on that term
    Program *program;
    double k[COEFFICIENTS * MAX_POINTS]; // its values at the present points
    double dt;                           // of the present step
    StepFigures figures;
    double growth; // the fastest rate at which a ripple grows anywhere: βΨ″²/4, where Ψ″ < 0
} Mixture;

static bool find_coefficients(Mixture *m, const Integrand *p, Fault *fault) {
    double *k = m->k;
    if (!run_at_points(m->program, p, k, fault))
        return FAIL(fault, FAULT_NOT_FINITE, "/equation/initial",
                    "The energy or the mobility is not defined for c = %g, near (%g, %g). With the "
                    "logarithmic energy, keep c between 0 and 1.",
                    p->u[VALUE][0], p->at[0].x, p->at[0].y);
    for (int q = 0; q < p->count; q++)
        if (k[MOBILITY * p->count + q] < 0)
            return FAIL(fault, FAULT_NOT_FINITE, "/equation/mobility",
                        "The mobility is negative for c = %g. It must not be, wherever c goes.",
                        p->u[VALUE][q]);
    return true;
}

// (β′ D²c ∇c, ∇v) at a point. β′ and β″ are `count` apart.
static void add_drift(Integrand *p, int q, const double *slope) {
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            int ij = curvature_along(i, j);
            add_bilinear(p, q, slope_along(i), ij, slope_along(j), slope[q]);
            add_slope(p, q, slope_along(i), VALUE,
                      slope[p->count + q] * p->u[ij][q] * p->u[slope_along(j)][q]);
        }
}

// On an edge only A_β has terms.
static bool mixture_terms(void *context, Integrand *p, Fault *fault) {
    Mixture *m = context;
    const double *k = m->k;
    bool are_known = p->on_edge && p->side == 1; // c is continuous
    if (!are_known && !find_coefficients(m, p, fault))
        return false;
    int n = p->count;
    if (m->bending)
        add_couplings(p, m->bending, FIRST, 1, k + MOBILITY * n, k + MOBILITY_SLOPE * n);
    for (int q = 0; q < n && !p->on_edge; q++) {
        add_linear(p, q, VALUE, VALUE, 1 / m->dt);
        add_flux(p, q, VALUE, -p->before[VALUE][q] / m->dt);
        for (int along = DX; along <= DY; along++) {
            add_linear(p, q, along, along, k[DIFFUSION * n + q]);
            add_slope(p, q, along, VALUE, k[DIFFUSION_SLOPE * n + q] * p->u[along][q]);
        }
        if (m->bending)
            add_drift(p, q, k + MOBILITY_SLOPE * n);
    }
    return true;
}

// ∫c and ∫ Ψ(c) + ½|∇c|²
static bool add_integrals(void *context, Integrand *p, Fault *fault) {
    Mixture *m = context;
    const double *k = m->k;
    if (!find_coefficients(m, p, fault))
        return false;
    for (int q = 0; q < p->count; q++) {
        Point gradient = gradient_at(p, FIRST, q);
        double diffusion = k[DIFFUSION * p->count + q];
        if (diffusion < 0)
            m->growth = greater(m->growth, square(diffusion) / (4 * k[MOBILITY * p->count + q]));
        m->figures.mass += p->weight[q] * p->u[VALUE][q];
        m->figures.energy +=
            p->weight[q] * (k[ENERGY * p->count + q] + dot(gradient, gradient) / 2);
    }
    return true;
}

static bool measure(Mixture *m, double time, const double *state, Fault *fault) {
    m->figures = (StepFigures){.time = time};
    return system_visit(m->system, state, 1, add_integrals, m, fault);
}

static void pose_step(void *context, double from, double to, const double *solved) {
    Mixture *m = context;
    if (fabs(to - from - m->dt) > 0.01 * m->dt)
        newton_forget(&m->system->newton);
    m->dt = to - from;
    m->system->before = solved;
}

// The projection of rough data overshoots, and may leave the energy's range.
static bool start(Run *run, const Level *level, Mixture *m, double *state) {
    Formula initial = m->given->initial;
    if (!project(run, level, initial, m->given->seed, false, state))
        return false;
    if (measure(m, 0, state, run->fault))
        return true;
    warn(&run->result->warnings, "initial_smoothed",
         "The projection of \"initial\" leaves the range of the energy, so its local means were "
         "taken.");
    return project(run, level, initial, m->given->seed, true, state) &&
           measure(m, 0, state, run->fault);
}

static bool take_steps(Run *run, Level *level, Mixture *m, Continuation *path, double *state) {
    const Given *given = run->problem.parameters;
    Warnings *warnings = &run->result->warnings;
    for (int step = 1; step <= given->steps; step++) {
        int earlier = path->steps;
        double energy = m->figures.energy;
        bool ok = newton_continue(&m->system->newton, path, step * given->dt, state, run->fault);
        m->system->before = NULL;
        if (!ok)
            return advise(run->fault, "/equation/dt",
                          "That was in step %d, even with dt/1000. Take a smaller dt, or a mesh "
                          "that resolves the interfaces.",
                          step);
        if (!measure(m, path->at, state, run->fault))
            return false;
        m->figures.parts = path->steps - earlier;
        if (m->figures.parts > 1)
            warn(warnings, "step_cut",
                 "Step %d was cut into %d parts for Newton's method to converge. A smaller dt "
                 "follows the solution better.",
                 step, m->figures.parts);
        if (given->dt * m->growth > 2)
            warn(warnings, "step_too_long",
                 "With a dt above %.2g, backward Euler damps ripples that should grow, and the "
                 "phases may not part as they would.",
                 2 / m->growth);
        if (m->figures.energy > energy + 1e-6 * fabs(energy) + 1e-12)
            warn(warnings, "energy_rose",
                 "The energy rose in step %d, which that of the true solution never does. Take a "
                 "smaller dt or a finer mesh.",
                 step);
        if (!record_step(run, level, m->system, m->figures, state))
            return false;
    }
    return true;
}

// At an inner corner the gradient flow of the energy is not in H², and the method is.
static bool check_corners(const Mesh *mesh, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const int *leaving = mesh_leaving_edges(&scratch, mesh);
    for (const Edge *edge = mesh->edges; leaving && edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge) &&
            is_reentrant(inner_angle(mesh, edge, &mesh->edges[leaving[edge->vertex[1]]])))
            warn(warnings, "reentrant_corner",
                 "The domain is not convex at (%g, %g). This is the solution with "
                 "square-integrable second "
                 "derivatives; the mixture's own has a steeper gradient there, and differs from it "
                 "on every mesh.",
                 mesh->vertices[edge->vertex[1]].x, mesh->vertices[edge->vertex[1]].y);
    return !pool_exhausted(&scratch, fault);
}

static Program *compile_coefficients(Pool *pool, const Given *given, Fault *fault) {
    Graph *g = given->energy.graph;
    Term terms[COEFFICIENTS] = {[ENERGY] = given->energy.term, [MOBILITY] = given->mobility.term};
    terms[DIFFUSION] = product(g, terms[MOBILITY],
                               derivative(g, derivative(g, terms[ENERGY], VARIABLE_U), VARIABLE_U));
    terms[DIFFUSION_SLOPE] = derivative(g, terms[DIFFUSION], VARIABLE_U);
    terms[MOBILITY_SLOPE] = derivative(g, terms[MOBILITY], VARIABLE_U);
    terms[MOBILITY_CURVATURE] = derivative(g, terms[MOBILITY_SLOPE], VARIABLE_U);
    return program_compile(pool, given->energy, terms, COEFFICIENTS, fault);
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Given *given = run->problem.parameters;
    const Node mobility = run->problem.graph->nodes[given->mobility.term];
    Mixture m = {given, .program = compile_coefficients(&scratch, given, run->fault)};
    TermList terms =
        single_term((FormTerm){.on_cell = mixture_terms, mixture_terms, &m, .order = 2});
    if (mobility.op == OP_CONSTANT)
        terms = (TermList){.count = 2,
                           .items = {bending_times(level, mobility.value, FIRST),
                                     {.on_cell = mixture_terms, .context = &m, .order = 1}}};
    else
        m.bending = bending_of(level->form)->couplings;
    double *state = NEW(&scratch, double, level->space->dof_count);
    Continuation path = {pose_step, &m, .stride = given->dt, .least_stride = given->dt / 1024,
                         .trend = NEW(&scratch, double, level->space->dof_count)};
    m.system = level_system(&scratch, run, level, &terms, false, NEWTON_TOLERANCE);
    return m.program && m.system &&
           check_corners(level->mesh, &run->result->warnings, run->fault) &&
           start(run, level, &m, state) &&
           begin_steps(run, level, given->steps, given->frames, state) &&
           take_steps(run, level, &m, &path, state);
}

const Equation CAHN_HILLIARD = {
    .name = "cahn-hilliard",
    .parameters = PARAMETERS,
    .parameters_size = sizeof(Given),
    .variables = {"c", [VARIABLE_NOISE - VARIABLE_U] = "noise"},
    .unknown = "the concentration",
    .takes = TAKES_EXACT,
    .support = GUIDED,
    .field = FIELD_SCALAR,
    .has_inertia = true,
    .settle = settle,
    .primal = &(const Procedure){solve, .report = report_mesh},
};
