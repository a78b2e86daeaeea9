// Strain gradient elasticity:  −div((1 − γ²Δ)σ) = f,  σ = 2με(u) + λ tr ε(u) I,  u = ∂u/∂n = 0.
//
//   (σ(u), ∇v) + γ² Σ_T ∫ ∂ₖσ(u):∂ₖ∇v − γ² Σ_E ∫ ({∂ₙσ(u)}n·[∂v] + {∂ₙσ(v)}n·[∂u])
//              + γ² Σ_E σ_E/h_E ∫ σ([∂u]⊗n):([∂v]⊗n) = (f, v)
//
// At γ = 0 only the first term is left, and with it the condition on the slope goes.
#include "core/problem/nonlinear.h"

// σ_ij = Σ C_ijkl ∂ₗu_k, and the four indices are the bits of `index`.
typedef struct {
    int i, j, k, l;
    double value;
} Modulus;

static Modulus modulus(Lame lame, int index) {
    int i = index & 1, j = index >> 1 & 1, k = index >> 2 & 1, l = index >> 3;
    return (Modulus){i, j, k, l,
                     lame.lambda * (i == j && k == l) +
                         lame.mu * ((i == k && j == l) + (i == l && j == k))};
}

static bool cell_terms(const void *context, Patch *p, Fault *fault) {
    const Parameters *given = context;
    for (int index = 0; index < 16; index++) {
        Modulus c = modulus(given->lame, index);
        int v = c.i * CHANNELS, u = c.k * CHANNELS;
        for (int q = 0; q < p->count && c.value != 0; q++) {
            add_linear(p, q, v + slope_along(c.j), u + slope_along(c.l), c.value);
            for (int m = 0; m < 2; m++)
                add_linear(p, q, v + curvature_along(c.j, m), u + curvature_along(c.l, m),
                           square(given->gamma) * c.value);
        }
    }
    return true;
}

static bool edge_terms(const void *context, Patch *p, Fault *fault) {
    const Parameters *given = context;
    for (int index = 0; index < 16; index++) {
        Modulus c = modulus(given->lame, index);
        int v = c.i * CHANNELS, u = c.k * CHANNELS;
        double weight = square(given->gamma) * c.value * coordinate(p->normal, c.j);
        for (int q = 0; q < p->count && weight != 0; q++) {
            add_linear(p, q, v + JUMP, u + JUMP, weight * p->penalty * coordinate(p->normal, c.l));
            for (int m = 0; m < 2; m++) {
                add_linear(p, q, v + JUMP, u + curvature_along(c.l, m),
                           -weight * coordinate(p->normal, m));
                add_linear(p, q, u + curvature_along(c.l, m), v + JUMP,
                           -weight * coordinate(p->normal, m));
            }
        }
    }
    return true;
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    const Parameters *given = &problem->parameters;
    int size = level->space->dof_count;
    double *state = NEW(&scratch, double, 2 * size), *load = NEW(&scratch, double, 2 * size);
    // ∂ₙσ has mixed derivatives, so rectangles need the penalty of a plate with ν ≠ 0.
    const Form *form = plate_form_create(
        &scratch, level->space, (Material){.rigidity = 1, .nu = 0.5}, problem->penalty, run->fault);
    const System system = {form,
                           2,
                           .on_cell = cell_terms,
                           given->gamma > 0 ? edge_terms : NULL,
                           given,
                           .linear = true,
                           .load = load};
    Newton newton;
    double width = sqrt(mesh_area(level->mesh) / level->mesh->cell_count) / problem->degree;
    if (!form ||
        !newton_create(&scratch, &system, newton_tolerance(problem, 1e-11), &newton, run->fault) ||
        !assemble_load(run, level, problem->loading.f, load) ||
        !assemble_load(run, level, given->second_load, load + size))
        return false;
    if (given->gamma > 0 && given->gamma < width / 2 && !problem->adapt.enabled)
        warn(&run->result->warnings, "layer_not_resolved",
             "The boundary layer is about gamma = %g wide, which is less than this mesh resolves. "
             "Strains at the boundary need a finer one.",
             given->gamma);
    return (newton_solve(&newton, state, run->fault) ||
            advise(run->fault, "/equation",
                   "Take a more even mesh, or a smaller ratio of lambda to mu.")) &&
           keep_solution(run, level, &newton, state);
}

const Equation STRAIN_GRADIENT = {"strain-gradient", .solve_system = solve, .support = CLAMPED,
                                  .field = FIELD_DISPLACEMENT};
