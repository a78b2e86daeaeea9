// det D²u = f by vanishing moments:  −εΔ²u + det D²u = f,  with u = g and Δu = 0 on the boundary.
//
//   εA(u,v) − Σ_T ∫ (det D²u − f) v + Σ_E ∫ {u_tt}[∂u] v + ε ∮ g_tt ∂ₙv = 0
//
// The edge term is the part of the determinant that lies in u's kinks (Brenner, Gudi, Neilan and
// Sung). The last one turns the form's natural condition u_nn = 0 into u_nn = −g_tt.
#include "core/base/vector.h"
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/formula/derivative.h"
#include "core/problem/nonlinear.h"

typedef struct {
    Epsilons epsilons;
    Formula g;
} Given;

static const Parameter PARAMETERS[] = {
    {"epsilon", IS_FALLING, GIVEN(epsilons), .example = "0.001"},
    {"g", IS_FORMULA, GIVEN(g), .variables = OF_PLACE},
    {0},
};

static const double NEWTON_TOLERANCE = 1e-11;

static bool settle(Problem *problem, Fault *fault) {
    Given *given = problem->parameters;
    if (!given->g.graph)
        given->g = problem->exact.graph ? problem->exact : zero_formula(problem, "/equation/g");
    return problem->loading.f.graph || problem->exact.graph || refuse_missing("/f", "1", fault);
}

static void derive_load(Problem *problem) {
    Graph *g = problem->graph;
    Term u = problem->exact.term;
    Term determinant = difference(g, product(g, partial(g, u, 2, 0), partial(g, u, 0, 2)),
                                  power(g, partial(g, u, 1, 1), 2));
    problem->loading.f = (Formula){g, determinant, problem->exact.place};
}

typedef struct {
    Run *run;
    const Given *given;
    const Level *level;
    System *system;
    double *epsilon; // the factor on the plate's form
    Program *f;      // with its derivatives by u, ux and uy
    const Smooth *g;
    double first_epsilon;
    double *kept; // the state at the last ε that was asked for and reached
    bool flat;    // leave out all but εΔ²u, for a start
} Regularized;

static bool cell_terms(void *context, Integrand *p, Fault *fault) {
    const Regularized *s = context;
    double f[4 * MAX_POINTS];
    if (s->flat)
        return true;
    if (!run_at_points(s->f, p, f, fault))
        return false;
    for (int q = 0; q < p->count; q++) {
        add_bilinear(p, q, VALUE, DXX, DYY, -1);
        add_bilinear(p, q, VALUE, DXY, DXY, 1);
        add_flux(p, q, VALUE, f[q]);
        for (Channel by = VALUE; by <= DY; by++)
            add_slope(p, q, VALUE, (int)by, f[(1 + by) * p->count + q]);
    }
    return true;
}

static bool edge_terms(void *context, Integrand *p, Fault *fault) {
    const Regularized *s = context;
    Point t = turned(p->normal);
    const double along[3] = {t.x * t.x, 2 * t.x * t.y, t.y * t.y}; // u_tt from u_xx, u_xy, u_yy
    for (int q = 0; q < p->count; q++) {
        double g[3];
        if (p->on_boundary && !smooth_at(s->g, 2, p->at[q], g, fault))
            return false;
        if (p->on_boundary)
            add_flux(p, q, JUMP, *s->epsilon * vector_dot(3, along, g));
        for (int i = 0; i < 3 && !p->on_boundary && !s->flat; i++)
            add_bilinear(p, q, VALUE, DXX + i, JUMP, along[i]);
    }
    return true;
}

// The parameter is the number of decades below the first ε.
static void pose_epsilon(void *context, double from, double to, const double *solved) {
    Regularized *s = context;
    s->run->result->epsilon = *s->epsilon = s->first_epsilon * pow(10, -to);
    newton_forget(&s->system->newton);
    show_state(s->run, s->level, solved);
}

typedef struct {
    const Regularized *problem;
    double area, laplacian, load; // ∫1, ∫Δu and ∫|f|
    double layer;                 // how far from the boundary Δu = 0 is felt
    double convex_area;
    bool concave_inside;
    Point where;
} Inspection;

static bool add_integrals(void *context, Integrand *p, Fault *fault) {
    Inspection *survey = context;
    double f[4 * MAX_POINTS];
    if (!run_at_points(survey->problem->f, p, f, fault))
        return false;
    for (int q = 0; q < p->count; q++) {
        survey->area += p->weight[q];
        survey->laplacian += p->weight[q] * (p->u[DXX][q] + p->u[DYY][q]);
        survey->load += p->weight[q] * fabs(f[q]);
    }
    return true;
}

static bool is_deeper(const Mesh *mesh, Point point, double depth) {
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge) && distance_to_segment(point, mesh->vertices[edge->vertex[0]],
                                                     mesh->vertices[edge->vertex[1]]) < depth)
            return false;
    return true;
}

// A cell counts as convex unless its mean Hessian's lesser eigenvalue is clearly below zero.
static bool check_cell(void *context, Integrand *p, Fault *fault) {
    Inspection *survey = context;
    const Mesh *mesh = survey->problem->level->mesh;
    double area = vector_sum(p->count, p->weight), h[3];
    for (int i = 0; i < 3; i++)
        h[i] = vector_dot(p->count, p->weight, p->u[DXX + i]) / area;
    double lesser_curvature = (h[0] + h[2]) / 2 - hypot((h[0] - h[2]) / 2, h[1]);
    Point centre = cell_centre(mesh, p->cell);
    if (lesser_curvature >= -0.02 * fabs(survey->laplacian) / survey->area) {
        survey->convex_area += area;
    } else if (!survey->concave_inside &&
               is_deeper(mesh, centre, survey->layer + cell_diameter(mesh, p->cell))) {
        survey->concave_inside = true;
        survey->where = centre;
    }
    return true;
}

// Δu = 0 keeps u from being convex in a layer, where ε u_nnnn balances u_tt u_nn.
static bool check_convexity(Regularized *s, const double *state) {
    Run *run = s->run;
    Inspection survey = {.problem = s};
    if (!system_visit(s->system, state, 2, add_integrals, &survey, run->fault))
        return false;
    survey.layer =
        survey.laplacian > 0 ? 5 * sqrt(run->result->epsilon * survey.area / survey.laplacian) : 0;
    if (!system_visit(s->system, state, 2, check_cell, &survey, run->fault))
        return false;
    double share = lesser(1, survey.convex_area / survey.area);
    run->result->convexity = (Convexity){!survey.concave_inside && share >= 0.5, share};
    if (survey.concave_inside)
        warn(&run->result->warnings, "not_convex",
             "The solution is not convex at (%g, %g), away from the boundary layer, so it stands "
             "for no solution of det D²u = f. "
             "That needs f > 0, a convex domain, and a g that is convex along each edge.",
             survey.where.x, survey.where.y);
    else if (share < 0.5)
        warn(&run->result->warnings, "not_convex",
             "The boundary layer leaves only %.0f%% of the area convex. Take a smaller epsilon.",
             100 * share);
    return true;
}

// From Δ²u = 0, with an ε of the size of u, at which the fourth-order term still rules.
static bool start(Regularized *s, double *state) {
    const Space *space = s->level->space;
    Inspection survey = {.problem = s};
    s->flat = true;
    *s->epsilon = 1;
    if (!newton_solve(&s->system->newton, state, s->run->fault) ||
        !system_visit(s->system, state, 2, add_integrals, &survey, s->run->fault))
        return false;
    double low = state[0], high = state[0];
    for (int i = 0; i < space->dof_count; i++) {
        low = lesser(low, state[i]);
        high = greater(high, state[i]);
    }
    s->flat = false;
    s->first_epsilon =
        greater(high - low + sqrt(survey.load * survey.area), 10 * s->given->epsilons.of[0]);
    return true;
}

static bool record_stage(Regularized *s, Level *level, const double *state) {
    Run *run = s->run;
    Stage *stage = &run->result->stages[run->result->stage_count++];
    *stage = (Stage){run->result->epsilon, .error = {.l2 = NAN}};
    return keep_solution(run, level, s->system, state) &&
           (!run->problem.exact.graph || true_errors(level->form, level->nets, run->problem.exact,
                                                     false, &stage->error, run->fault));
}

// If one of several ε fails, those before it are still an answer.
static bool lower_epsilon(Regularized *s, Level *level, Continuation *path, double *state) {
    Run *run = s->run;
    const Epsilons *epsilons = &s->given->epsilons;
    for (int i = 0; i < epsilons->count; i++) {
        path->stride = lesser(path->stride, 2);
        if (!newton_continue(&s->system->newton, path, log10(s->first_epsilon / epsilons->of[i]),
                             state, run->fault)) {
            if (i == 0 || run->fault->kind != FAULT_NOT_CONVERGED)
                return advise(run->fault, "/equation/epsilon",
                              "It came down to epsilon = %.3g. Take that, a finer mesh or degree "
                              "3; and check that f > 0.",
                              s->first_epsilon * pow(10, -path->at));
            warn(&run->result->warnings, "continuation_stopped",
                 "This is the solution for epsilon = %g. On the way to %g: %s", epsilons->of[i - 1],
                 epsilons->of[i], run->fault->detail);
            return true;
        }
        run->result->epsilon = epsilons->of[i];
        if (!record_stage(s, level, state))
            return false;
        vector_copy(state_size(s->system), state, s->kept);
    }
    return true;
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->mesh;
    const Given *given = run->problem.parameters;
    Formula f = run->problem.loading.f, g = given->g;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (edge_curvature(mesh, edge) != 0)
            return FAIL(run->fault, FAULT_UNSUPPORTED, "/domain",
                        "Monge–Ampère needs straight edges. Give the domain as a polygon.");
    const Term outputs[] = {f.term, derivative(f.graph, f.term, VARIABLE_U),
                            derivative(f.graph, f.term, VARIABLE_UX),
                            derivative(f.graph, f.term, VARIABLE_UY)};
    int size = level->space->dof_count;
    Regularized s = {run,
                     given,
                     level,
                     .f = program_compile(&scratch, f, outputs, COUNT_OF(outputs), run->fault),
                     .g = smooth_create(&scratch, g, run->fault),
                     .kept = NEW(&scratch, double, size)};
    double *state = NEW(&scratch, double, size);
    Continuation path = {pose_epsilon, &s, .stride = 1, .least_stride = 0.01,
                         .trend = NEW(&scratch, double, size)};
    run->result->stage_count = 0;
    const TermList terms = {.count = 2,
                            .items = {bending_times(level, 1, FIRST),
                                      {.on_cell = cell_terms, edge_terms, &s, .order = 2}}};
    s.system = level_system(&scratch, run, level, &terms, false, NEWTON_TOLERANCE);
    if (!s.f || !s.g || !s.system || pool_exhausted(&scratch, run->fault))
        return false;
    s.epsilon = &s.system->form->terms.items[0].factor;
    if (!impose_data(run, level, g, state, NULL) || !start(&s, state) ||
        !lower_epsilon(&s, level, &path, state))
        return false;
    run->result->epsilon = run->result->stages[run->result->stage_count - 1].epsilon;
    return check_convexity(&s, s.kept);
}

const Equation MONGE_AMPERE = {
    .name = "monge-ampere",
    .parameters = PARAMETERS,
    .parameters_size = sizeof(Given),
    .variables = {"u", "ux", "uy"},
    .takes = TAKES_SOURCE | TAKES_EXACT,
    .support = SIMPLY_SUPPORTED,
    .field = FIELD_SCALAR,
    .settle = settle,
    .derive_load = derive_load,
    .primal = &(const Procedure){solve, .report = report_mesh},
};
