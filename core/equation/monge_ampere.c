// det D²u = f by vanishing moments:  −εΔ²u + det D²u = f,  with u = g and Δu = 0 on the boundary.
//
//   εA(u,v) − Σ_T ∫ (det D²u − f) v + Σ_E ∫ {u_tt}[∂u] v + ε ∮ g_tt ∂ₙv = 0
//
// The edge term is the part of the determinant that lies in u's kinks (Brenner, Gudi, Neilan and
// Sung). The last one turns the form's natural condition u_nn = 0 into u_nn = −g_tt.
#include "core/base/vector.h"
#include "core/problem/nonlinear.h"
#include "core/formula/derivative.h"

typedef struct {
    Run *run;
    const Level *level;
    System system;
    Newton newton;
    Program *f; // with its derivatives by u, ux and uy
    const Smooth *g;
    double first_epsilon; // the present one is the system's factor on the plate's form
    double *kept;         // the state at the last ε that was asked for and reached
    bool flat;            // leave out all but εΔ²u, for a start
} Regularized;

static bool cell_terms(const void *context, Patch *p, Fault *fault) {
    const Regularized *s = context;
    double f[4 * MAX_PATCH_POINTS];
    if (s->flat)
        return true;
    if (!run_on_patch(s->f, p, f, fault))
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

static bool edge_terms(const void *context, Patch *p, Fault *fault) {
    const Regularized *s = context;
    Point t = turned(p->normal);
    const double along[3] = {t.x * t.x, 2 * t.x * t.y, t.y * t.y}; // u_tt from u_xx, u_xy, u_yy
    for (int q = 0; q < p->count; q++) {
        double g[3];
        if (p->on_boundary && !smooth_at(s->g, 2, p->at[q], g, fault))
            return false;
        if (p->on_boundary)
            add_flux(p, q, JUMP, s->system.bending[0] * vector_dot(3, along, g));
        for (int i = 0; i < 3 && !p->on_boundary && !s->flat; i++)
            add_bilinear(p, q, VALUE, DXX + i, JUMP, along[i]);
    }
    return true;
}

// The parameter is the number of decades below the first ε.
static void pose_epsilon(void *context, double from, double to, const double *solved) {
    Regularized *s = context;
    s->run->result->epsilon = s->system.bending[0] = s->first_epsilon * pow(10, -to);
    newton_forget(&s->newton);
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

static bool add_integrals(void *context, const Patch *p, Fault *fault) {
    Inspection *survey = context;
    double f[4 * MAX_PATCH_POINTS];
    if (!run_on_patch(survey->problem->f, p, f, fault))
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
static bool check_cell(void *context, const Patch *p, Fault *fault) {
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
    if (!system_visit(s->newton.assembler, state, add_integrals, &survey, run->fault))
        return false;
    survey.layer =
        survey.laplacian > 0 ? 5 * sqrt(run->result->epsilon * survey.area / survey.laplacian) : 0;
    if (!system_visit(s->newton.assembler, state, check_cell, &survey, run->fault))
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
    s->system.bending[0] = 1;
    if (!newton_solve(&s->newton, state, s->run->fault) ||
        !system_visit(s->newton.assembler, state, add_integrals, &survey, s->run->fault))
        return false;
    double low = state[0], high = state[0];
    for (int i = 0; i < space->dof_count; i++) {
        low = lesser(low, state[i]);
        high = greater(high, state[i]);
    }
    s->flat = false;
    s->first_epsilon = greater(high - low + sqrt(survey.load * survey.area),
                               10 * s->run->problem.parameters.epsilons[0]);
    return true;
}

static bool record_stage(Regularized *s, Level *level, const double *state) {
    Run *run = s->run;
    Stage *stage = &run->result->stages[run->result->stage_count++];
    *stage = (Stage){run->result->epsilon, .error = {.l2 = NAN}};
    return keep_solution(run, level, &s->newton, state) &&
           (!run->problem.exact.graph || true_errors(level->form, level->nets, run->problem.exact,
                                                     false, &stage->error, run->fault));
}

// If one of several ε fails, those before it are still an answer.
static bool lower_epsilon(Regularized *s, Level *level, Continuation *path, double *state) {
    Run *run = s->run;
    const Parameters *given = &run->problem.parameters;
    for (int i = 0; i < given->epsilon_count; i++) {
        path->stride = lesser(path->stride, 2);
        if (!newton_continue(&s->newton, path, log10(s->first_epsilon / given->epsilons[i]), state,
                             run->fault)) {
            if (i == 0 || run->fault->kind != FAULT_NOT_CONVERGED)
                return advise(run->fault, "/equation/epsilon",
                              "It came down to epsilon = %.3g. Take that, a finer mesh or degree "
                              "3; and check that f > 0.",
                              s->first_epsilon * pow(10, -path->at));
            warn(&run->result->warnings, "continuation_stopped",
                 "This is the solution for epsilon = %g. On the way to %g: %s",
                 given->epsilons[i - 1], given->epsilons[i], run->fault->detail);
            return true;
        }
        run->result->epsilon = given->epsilons[i];
        if (!record_stage(s, level, state))
            return false;
        vector_copy(state_size(&s->system), state, s->kept);
    }
    return true;
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->mesh;
    Formula f = run->problem.loading.f, g = run->problem.parameters.data;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (edge_curvature(mesh, edge) != 0)
            return FAIL(run->fault, FAULT_UNSUPPORTED, "/domain",
                        "Monge–Ampère needs straight edges. Give the domain as a polygon.");
    const Term terms[] = {f.term, derivative(f.graph, f.term, VARIABLE_U),
                          derivative(f.graph, f.term, VARIABLE_UX),
                          derivative(f.graph, f.term, VARIABLE_UY)};
    int size = level->space->dof_count;
    Regularized s = {run,
                     level,
                     {level->form, 1, .on_cell = cell_terms, edge_terms, &s},
                     .f = program_compile(&scratch, f, terms, COUNT_OF(terms), run->fault),
                     .g = smooth_create(&scratch, g, run->fault),
                     .kept = NEW(&scratch, double, size)};
    double *state = NEW(&scratch, double, size);
    Continuation path = {pose_epsilon, &s, .stride = 1, .least_stride = 0.01,
                         .trend = NEW(&scratch, double, size)};
    run->result->stage_count = 0;
    if (!s.f || !s.g || pool_exhausted(&scratch, run->fault) ||
        !impose_data(run, level, g, state, NULL) ||
        !newton_create(&scratch, &s.system, newton_tolerance(&run->problem, 1e-11), &s.newton,
                       run->fault) ||
        !start(&s, state) || !lower_epsilon(&s, level, &path, state))
        return false;
    run->result->epsilon = run->result->stages[run->result->stage_count - 1].epsilon;
    return check_convexity(&s, s.kept);
}

const Equation MONGE_AMPERE = {"monge-ampere", .solve_system = solve, .support = SIMPLY_SUPPORTED,
                               .field = FIELD_SCALAR};
