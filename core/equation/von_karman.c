// Large deflections:  Δ²ξ = [ψ,ξ] + f,  Δ²ψ = −[ξ,ξ].  These are the stationary points of
//
//   E = ½A(ξ,ξ) − ¼A(ψ,ψ) + ½b(ψ;ξ,ξ) − (f,ξ),
//   b(ψ;ξ,ξ) = Σ_T ∫ cof D²ψ ∇ξ·∇ξ − Σ_E ∫ [∂ψ] (∂ₜξ)²,
//
// where the edge term is the part of D²ψ that lies in its kinks. With ψ eliminated, the plate rests
// in a minimum of E, and that is what is returned.
#include "core/algebra/spectrum.h"
#include "core/base/vector.h"
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/form/operators.h"
#include "core/problem/nonlinear.h"

enum { XI = FIRST, PSI = SECOND, MOST_ESCAPES = 5, MOST_DESCENTS = 40 };
static const double NEWTON_TOLERANCE = 1e-10;

typedef struct {
    Formula psi; // on the boundary, with its slope
    Formula initial;
} Given;

static const Parameter PARAMETERS[] = {
    {"psi", IS_FORMULA, GIVEN(psi), .fallback = "0", .variables = OF_PLACE},
    {"initial", IS_FORMULA, GIVEN(initial), .variables = OF_PLACE},
    {0},
};

static bool settle(Problem *problem, Fault *fault) {
    if (problem->loading.f.graph)
        return true;
    problem->loading.f = zero_formula(problem, "/f");
    return !problem->exact.graph ||
           refuse_missing("/f", "Δ²ξ − [ψ,ξ], since it cannot be derived without ψ", fault);
}

// The variation of factor · u_a u_b u_c
static void add_cubic(Integrand *p, int q, int a, int b, int c, double factor) {
    add_bilinear(p, q, a, b, c, factor);
    add_bilinear(p, q, b, c, a, factor);
    add_bilinear(p, q, c, a, b, factor);
}

static bool cell_terms(void *nothing, Integrand *p, Fault *fault) {
    for (int q = 0; q < p->count; q++) {
        add_cubic(p, q, PSI + DYY, XI + DX, XI + DX, 0.5);
        add_cubic(p, q, PSI + DXY, XI + DX, XI + DY, -1);
        add_cubic(p, q, PSI + DXX, XI + DY, XI + DY, 0.5);
    }
    return true;
}

static bool edge_terms(void *nothing, Integrand *p, Fault *fault) {
    Point t = turned(p->normal);
    for (int q = 0; q < p->count && !p->on_boundary; q++)
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                add_cubic(p, q, PSI + JUMP, XI + slope_along(i), XI + slope_along(j),
                          -0.5 * coordinate(t, i) * coordinate(t, j));
    return true;
}

typedef struct {
    Run *run;
    const Level *level;
    System *system;
    Operator plate, inverse; // A and A⁻¹, on one function's unknowns
    const Jacobian *jacobian;
    double *state, *load, *full_load;
    double *bias;                // a functional that is positive on the side to buckle to
    double *pair[2], *single[2]; // room for the unknowns of both functions, and of one
} Plate;

static void take_part(int n, const double *pair, int component, double *single) {
    for (int i = 0; i < n; i++)
        single[i] = pair[2 * i + component];
}

// Makes ψ fit ξ, and leaves the gradient of E in ξ.
static bool find_gradient(Plate *v, double *state, double *gradient) {
    const Space *space = v->level->space;
    int n = space->free_count;
    Fault *fault = v->run->fault;
    if (!system_residual(v->system, state, v->pair[0], fault))
        return false;
    take_part(n, v->pair[0], 1, gradient);
    if (!operator_apply(v->inverse, gradient, gradient, fault))
        return false;
    vector_add(n, 2, gradient, state + space->dof_count);
    if (!system_residual(v->system, state, v->pair[0], fault))
        return false;
    take_part(n, v->pair[0], 0, gradient);
    return true;
}

// Moves ξ along a direction of unit energy in which E falls, to the first minimum. The slope of E
// on the line is a cubic, which four values give.
static bool descend_along(Plate *v, const double *direction, double length) {
    int n = v->level->space->free_count;
    double slope[4];
    for (int i = 0; i < 4; i++) {
        vector_add(n, i > 0 ? length : 0, direction, v->state);
        if (!find_gradient(v, v->state, v->single[0]))
            return false;
        slope[i] = vector_dot(n, direction, v->single[0]);
    }
    for (int order = 1; order < 4; order++) // Newton's divided differences
        for (int i = 3; i >= order; i--)
            slope[i] = (slope[i] - slope[i - 1]) / order;
    double t = 1e-6;
    while (t < 1e9 &&
           lesser(slope[0], 0) + t * (slope[1] + (t - 1) * (slope[2] + (t - 2) * slope[3])) < 0)
        t *= 1.01;
    vector_add(n, (t - 3) * length, direction, v->state);
    return true;
}

// Steepest descent in the plate's energy norm, until Newton's method can take over.
static bool descend(Plate *v) {
    int n = v->level->space->free_count;
    double *gradient = v->single[0], *direction = v->single[1], first = 0;
    for (int step = 0; step < MOST_DESCENTS; step++) {
        if (!find_gradient(v, v->state, gradient) ||
            !operator_apply(v->inverse, gradient, direction, v->run->fault) ||
            !show_state(v->run, v->level, v->state))
            return false;
        double size = sqrt(vector_dot(n, gradient, direction));
        first = greater(first, size);
        if (!(size > 0.02 * first))
            break;
        vector_scale(n, -1 / size, direction);
        if (!descend_along(v, direction, lesser(size, 10)))
            return false;
    }
    newton_forget(&v->system->newton);
    return find_gradient(v, v->state, gradient);
}

// y = A⁻¹(2A − H)A⁻¹x, where H = J₀₀ + 2 J₀₁A⁻¹J₁₀ is the Hessian of E in ξ.
static bool apply_softness(void *context, const double *x, double *y, Fault *fault) {
    Plate *v = context;
    int n = v->plate.size;
    double *xi = v->single[0], *psi = y;
    if (!operator_apply(v->inverse, x, xi, fault))
        return false;
    for (int i = 0; i < n; i++) { // (ξ, 0)
        v->pair[0][2 * i] = xi[i];
        v->pair[0][2 * i + 1] = 0;
    }
    sparse_multiply(v->jacobian->lower, v->pair[0], v->pair[1]);
    take_part(n, v->pair[1], 1, psi);
    if (!operator_apply(v->inverse, psi, psi, fault))
        return false;
    for (int i = 0; i < n; i++)
        v->pair[0][2 * i + 1] = 2 * psi[i];
    sparse_multiply(v->jacobian->lower, v->pair[0], v->pair[1]);
    take_part(n, v->pair[1], 0, y);
    if (!operator_apply(v->inverse, y, y, fault))
        return false;
    for (int i = 0; i < n; i++)
        y[i] = 2 * xi[i] - y[i];
    return true;
}

// The least μ of H φ = μ A φ; roughly, unless it is near or below zero.
static bool find_weakest_mode(Plate *v, double *stiffness, double *mode) {
    Fault *fault = v->run->fault;
    Operator softness = {v->plate.size, apply_softness, v};
    double greatest = 0;
    v->jacobian = system_jacobian(v->system, v->state, fault);
    const Lanczos roughly = {.count = 1, .tolerance = 0.01, .kept = 20};
    const Lanczos closely = {.count = 1, .tolerance = 1e-8, .kept = 30};
    const double clearly_stable = 0.2;
    bool ok = v->jacobian &&
              greatest_eigenvalues(softness, v->plate, roughly, &greatest, mode, fault) &&
              (2 - greatest > clearly_stable ||
               greatest_eigenvalues(softness, v->plate, closely, &greatest, mode, fault));
    *stiffness = 2 - greatest;
    return ok;
}

// An unstable state is left along its weakest mode: to the side of "initial" or of the load, or
// upward.
static bool find_stable_state(Plate *v) {
    int n = v->plate.size;
    double stiffness, *mode = v->single[1];
    for (int escapes = 0;; escapes++) {
        if (!find_weakest_mode(v, &stiffness, mode))
            return false;
        if (stiffness > -1e-6)
            return true;
        if (escapes == MOST_ESCAPES)
            return FAIL(v->run->fault, FAULT_NOT_CONVERGED, "/equation/initial",
                        "Only unstable states were found. Give \"initial\" near the shape that you "
                        "expect, or take a finer mesh.");
        warn(&v->run->result->warnings, "buckled",
             "The state that the load leads to is unstable, so the plate buckles. This is one "
             "stable state; \"initial\" can choose another.");
        double push = vector_dot(n, mode, v->bias);
        vector_scale(n, (push != 0 ? push : vector_sum(n, mode)) < 0 ? -1 : 1, mode);
        if (!descend_along(v, mode, 1) || !descend(v) ||
            !newton_solve(&v->system->newton, v->state, v->run->fault))
            return advise(v->run->fault, "/equation/initial",
                          "The plate buckles. Take a finer mesh, or give \"initial\" near the "
                          "shape that you expect.");
    }
}

// The thrust on the edges stays as it is, and f grows.
static void pose_load(void *context, double from, double to, const double *solved) {
    Plate *v = context;
    for (int i = 0; i < v->plate.size; i++)
        v->load[i] = to * v->full_load[i];
    show_state(v->run, v->level, solved);
}

// By descent from "initial"; or else from the flat plate as the load grows, unless that way folds
// back.
static bool find_equilibrium(Plate *v, Continuation *path) {
    Run *run = v->run;
    Formula initial = ((const Given *)run->problem.parameters)->initial;
    if (initial.graph) {
        if (!project(run, v->level, initial, 0, false, v->state) ||
            !operator_apply(v->plate, v->state, v->bias, run->fault))
            return false;
    } else {
        vector_copy(v->plate.size, v->full_load, v->bias);
        if (find_gradient(v, v->state, v->single[0]) &&
            newton_continue(&v->system->newton, path, 1, v->state, run->fault))
            return true;
        if (run->fault->kind != FAULT_NOT_CONVERGED)
            return false;
    }
    pose_load(v, path->at, 1, v->state);
    return (descend(v) && newton_solve(&v->system->newton, v->state, run->fault)) ||
           advise(run->fault, "/equation",
                  "Take a finer mesh or a smaller load, or give \"initial\" near the shape that "
                  "you expect.");
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Given *given = run->problem.parameters;
    const Mesh *mesh = level->mesh;
    int n = level->space->free_count, size = level->space->dof_count;
    if (mesh->vertex_count - mesh->edge_count + mesh->cell_count != 1)
        return FAIL(run->fault, FAULT_UNSUPPORTED, "/domain",
                    "A stress function describes a plate of one piece without holes or inner "
                    "slits. Take such a domain, or the equation biharmonic.");
    const TermList terms = {2, 3,
                            .items = {bending_times(level, 1, XI),
                                      bending_times(level, -0.5, PSI),
                                      {.on_cell = cell_terms, edge_terms, .order = 2}}};
    double *load = NEW(&scratch, double, 2 * size);
    Plate v = {run,
               level,
               level_system(&scratch, run, level, &terms, false, NEWTON_TOLERANCE),
               .load = load,
               .full_load = NEW(&scratch, double, size),
               .bias = NEW(&scratch, double, n),
               .plate = form_operator(&scratch, level->form, run->fault),
               .inverse = form_inverse(&scratch, level->form, run->fault),
               .state = NEW(&scratch, double, 2 * size),
               .pair = {NEW(&scratch, double, 2 * n), NEW(&scratch, double, 2 * n)},
               .single = {NEW(&scratch, double, n), NEW(&scratch, double, n)}};
    Continuation path = {pose_load, &v, .stride = 1, .least_stride = 1e-4,
                         .trend = NEW(&scratch, double, 2 * size)};
    if (!v.system || !v.plate.apply || !v.inverse.apply || pool_exhausted(&scratch, run->fault) ||
        !assemble_load(run, level, run->problem.loading.f, v.full_load) ||
        !impose_data(run, level, given->psi, v.state + size, load + size))
        return false;
    vector_scale(size, -0.5, load + size);
    v.system->load = load;
    return find_equilibrium(&v, &path) && find_stable_state(&v) &&
           keep_solution(run, level, v.system, v.state);
}

const Equation VON_KARMAN = {
    .name = "von-karman",
    .parameters = PARAMETERS,
    .parameters_size = sizeof(Given),
    .takes = TAKES_LOAD | TAKES_POINT_LOADS | TAKES_EXACT | TAKES_DISK,
    .support = CLAMPED,
    .field = FIELD_WITH_STRESS_FUNCTION,
    .settle = settle,
    .primal = &(const Procedure){solve, .report = report_plate},
};
