// Strain gradient elasticity:  −div((1 − γ²Δ)σ) = f,  σ = 2με(u) + λ tr ε(u) I,  u = ∂u/∂n = 0.
//
//   (σ(u), ∇v) + γ² Σ_T ∫ ∂ₖσ(u):∂ₖ∇v − γ² Σ_E ∫ ({∂ₙσ(u)}n·[∂v] + {∂ₙσ(v)}n·[∂u])
//              + γ² Σ_E σ_E/h_E ∫ σ([∂u]⊗n):([∂v]⊗n) = (f, v)
//
// At γ = 0 only the first term is left, and with it the condition on the slope goes.
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/form/strong.h"
#include "core/mesh/topology.h"
#include "core/problem/nonlinear.h"

typedef struct {
    Lame lame;
    double gamma;
} Given;

static const Parameter PARAMETERS[] = {
    {"mu", IS_POSITIVE, GIVEN(lame.mu), .example = "1"},
    {"lambda", IS_NUMBER, GIVEN(lame.lambda), .example = "2"},
    {"gamma", IS_NUMBER, GIVEN(gamma), .example = "0.1", .most = 1e15, "a length, from 0 to 1e15"},
    {0},
};

static const double NEWTON_TOLERANCE = 1e-11;

static bool settle(Problem *problem, Fault *fault) {
    Lame lame = ((const Given *)problem->parameters)->lame;
    if (!(lame.lambda > -lame.mu && lame.lambda <= 1e6 * lame.mu))
        return FAIL(fault, FAULT_INVALID, "/equation/lambda",
                    "\"lambda\" should be above -mu, and at most a million times mu, not %.12g.",
                    lame.lambda);
    return problem->loading.f.graph || problem->exact.graph ||
           refuse_missing("/f", "[1, 0]", fault);
}

// C_ijkl (∂ₗu_k ∂ⱼv_i + γ² Σₘ ∂ₘ∂ₗu_k ∂ₘ∂ⱼv_i) for one pair of components, where σ_ij = C_ijkl
// ∂ₗu_k.
static void couple_components(const Given *given, int i, int k, Couplings *table) {
    int v = i * CHANNELS, u = k * CHANNELS;
    for (int j = 0; j < 2; j++)
        for (int l = 0; l < 2; l++) {
            double c = given->lame.lambda * (i == j && k == l) +
                       given->lame.mu * ((i == k && j == l) + (i == l && j == k));
            table->of[v + slope_along(j)][u + slope_along(l)] += c;
            for (int m = 0; m < 2; m++)
                table->of[v + curvature_along(j, m)][u + curvature_along(l, m)] +=
                    square(given->gamma) * c;
        }
}

static TermList elastic_terms(const Given *given, Couplings *table) {
    *table = (Couplings){0};
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            couple_components(given, i, k, table);
    return (TermList){2, 1, .items = {{table, .factor = 1, .order = given->gamma > 0 ? 2 : 1}}};
}

static void derive_load(Problem *problem) {
    Couplings table;
    TermList terms = elastic_terms(problem->parameters, &table);
    Graph *g = problem->graph;
    const Term u[2] = {problem->exact.term, problem->second_exact.term};
    problem->loading.f = (Formula){g, strong_formula(&terms, g, u, 0), "/exact"};
    problem->second_f = (Formula){g, strong_formula(&terms, g, u, 1), "/exact"};
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    const Given *given = problem->parameters;
    int size = level->space->dof_count;
    double *state = NEW(&scratch, double, 2 * size), *load = NEW(&scratch, double, 2 * size);
    Couplings table;
    TermList terms = elastic_terms(given, &table);
    System *system = level_system(&scratch, run, level, &terms, true, NEWTON_TOLERANCE);
    if (!system || !assemble_load(run, level, problem->loading.f, load) ||
        !assemble_load(run, level, problem->second_f, load + size))
        return false;
    system->load = load;
    run->result->lame = given->lame;
    double width = sqrt(mesh_area(level->mesh) / level->cells) / problem->degree;
    if (given->gamma > 0 && given->gamma < width / 2 && !problem->adapt.enabled)
        warn(&run->result->warnings, "layer_not_resolved",
             "The boundary layer is about gamma = %g wide, which is less than this mesh resolves. "
             "Strains at the boundary need a finer one.",
             given->gamma);
    return (newton_solve(&system->newton, state, run->fault) ||
            advise(run->fault, "/equation",
                   "Take a more even mesh, or a smaller ratio of lambda to mu.")) &&
           keep_solution(run, level, system, state);
}

const Equation STRAIN_GRADIENT = {
    .name = "strain-gradient",
    .parameters = PARAMETERS,
    .parameters_size = sizeof(Given),
    .takes = TAKES_LOAD | TAKES_EXACT | TAKES_DISK,
    .support = CLAMPED,
    .field = FIELD_DISPLACEMENT,
    .settle = settle,
    .derive_load = derive_load,
    .primal = &(const Procedure){solve, .report = report_plate},
};
