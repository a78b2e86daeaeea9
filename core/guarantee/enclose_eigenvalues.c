// Rayleigh–Ritz values in a conforming space are upper bounds. Morley's element gives the lower
// ones:
//
//     λ_j ≥ λ_M,j / (1 + C λ_M,j),   C = c² max_T (h_T⁴ max_T ρ) / (D(1 − |ν|)).
//
// Its interpolant Π keeps values at the vertices and mean slopes on the edges, so it keeps every
// kind of support. D²Πv is the mean of D²v on each cell, so a(v, v) = a(Πv, Πv) + a(e, e) for
// e = v − Πv and any ν. And ∫ρe² ≤ C a(e, e), since M(e):D²e ≥ D(1 − |ν|) |D²e|².
//
// c is MORLEY_INTERPOLATION.
//
// Both sides check what the eigensolver gave them: see ritz.c and least_eigenvalues.c.
#include "core/bound/density.h"
#include "core/bound/morley_pencil.h"
#include "core/bound/ritz.h"
#include "core/element/hermite.h"
#include "core/form/assemble.h"
#include "core/guarantee/bounds.h"
#include "core/mesh/refine.h"
#include "core/plate/modes.h"
#include "core/plate/rigid_modes.h"
#include "core/problem/prepare.h"

#include "core/bound/interpolation_constants.h"
#include <float.h>

enum { MORLEY_CELLS = 25000, ARGYRIS_CELLS = 20000 };

// Covers the few roundings of C and of the formula above.
static const double ROUNDED_DOWN = 1 - 64 * DBL_EPSILON;

typedef struct {
    const Problem *problem;
    double lower[MAX_MODES], upper[MAX_MODES];
    const char *obstacle; // why there are none; or NULL
} Bounds;

// The problem again, with another element and mesh.
typedef struct {
    Level level;
    DensityBounds density;
    double *vectors;
} Auxiliary;

static void auxiliary_free(Auxiliary *auxiliary) {
    level_free(&auxiliary->level);
}

#define SCOPED_AUXILIARY __attribute__((cleanup(auxiliary_free)))

static Problem with_element(const Problem *problem, const Element *element) {
    Problem other = *problem;
    other.element = element;
    other.degree = element->default_degree;
    other.degree_formula.graph = NULL;
    return other;
}

static bool prepare(Auxiliary *a, const Problem *problem, const Mesh *mesh, Fault *fault) {
    Level *level = &a->level;
    Pool *pool = &level->pool;
    if (!mesh || !level_prepare(level, problem, mesh, fault))
        return false;
    a->vectors = NEW(pool, double, (size_t)level->space->free_count * problem->mode_count);
    return level_pose(level, problem, fault) && prepare_modes(level, problem, fault) &&
           bound_density(pool, level->space->broken, level->drive, &a->density, fault);
}

static bool is_density_bounded(const Auxiliary *a, Bounds *bounds) {
    for (int cell = 0; cell < a->level.space->mesh->cell_count; cell++)
        if (!isfinite(a->density.peak[cell]) || !isfinite(a->density.miss[cell]))
            bounds->obstacle = "interval arithmetic finds no bound on the density";
    return !bounds->obstacle;
}

static bool find_upper_bounds(const Mesh *mesh, Bounds *bounds, Fault *fault) {
    Element element = mesh->cell_count <= ARGYRIS_CELLS ? ARGYRIS : HSIEH_CLOUGH_TOCHER;
    element.hold = hermite_hold_strictly;
    Problem problem = with_element(bounds->problem, &element);
    SCOPED_AUXILIARY Auxiliary a = {0};
    Level *level = &a.level;
    if (!prepare(&a, &problem, mesh, fault))
        return false;
    if (!is_density_bounded(&a, bounds))
        return true;
    const Sparse *mass =
        term_matrix(&level->pool, level->space, mass_term(1, problem.density), level->dofs, fault);
    int count = level->modes.count;
    RigidModes rigid;
    if (!mass || !find_modes(level, &problem, mass, a.vectors, fault) ||
        !ritz_upper_bounds(level->form, mass, a.density.miss, count, a.vectors, bounds->upper,
                           fault) ||
        !find_rigid_modes(level, &problem, mass, &rigid, fault))
        return false;
    for (int j = 0; j < min_int(rigid.exact_count, count); j++)
        bounds->upper[j] = 0;
    return true;
}

// C
static double interpolation_factor(const Mesh *mesh, const double *peak, Materials materials) {
    double coarseness = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        coarseness = greater(coarseness, pow(cell_diameter(mesh, cell), 4) * peak[cell]);
    return square(MORLEY_INTERPOLATION) * coarseness / stiffness_of(materials).least;
}

static bool find_lower_bounds(const Mesh *mesh, Bounds *bounds, Fault *fault) {
    SCOPED Pool scratch = {0};
    SCOPED_AUXILIARY Auxiliary a = {0};
    Level *level = &a.level;
    Problem problem = with_element(bounds->problem, &MORLEY);
    while (mesh && mesh->cell_count < MORLEY_CELLS)
        mesh = mesh_refine(&scratch, mesh, fault);
    if (!prepare(&a, &problem, mesh, fault))
        return false;
    if (!is_density_bounded(&a, bounds))
        return true;
    LowerPencil pencil;
    Guesses guesses = {level->modes.count, level->modes.values, a.vectors};
    bool proved;
    if (!morley_pencil(&scratch, level->form, problem.density, a.density.miss, &pencil, fault) ||
        !find_modes(level, &problem, pencil.mass, a.vectors, fault) ||
        !bound_least_eigenvalues(pencil, guesses, bounds->lower, &proved, fault))
        return false;
    if (!proved)
        bounds->obstacle = "counting by inertia did not confirm Morley's eigenvalues";
    double factor = interpolation_factor(level->mesh, a.density.peak, level->form->terms.materials);
    for (int j = 0; j < guesses.count; j++)
        bounds->lower[j] *= ROUNDED_DOWN / (1 + factor * bounds->lower[j]);
    return true;
}

static const char *why_useless(const Bounds *bounds) {
    for (int j = 0; j < bounds->problem->mode_count; j++) {
        if (!isfinite(bounds->upper[j]))
            return "the mass of the modes is too uncertain";
        if (!(bounds->lower[j] <= bounds->upper[j]))
            return "a lower bound came out above its upper bound, so an assumption of theirs fails";
    }
    return NULL;
}

static bool find_bounds(const Level *level, Bounds *bounds, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = mesh_as_triangles(&scratch, level->mesh, fault);
    while (mesh && mesh->cell_count < 10 * bounds->problem->mode_count + 200)
        mesh = mesh_refine(&scratch, mesh, fault);
    if (!mesh || !find_upper_bounds(mesh, bounds, fault))
        return false;
    if (!bounds->obstacle && !find_lower_bounds(mesh, bounds, fault))
        return false;
    if (!bounds->obstacle)
        bounds->obstacle = why_useless(bounds);
    return true;
}

bool enclose_eigenvalues(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    Bounds bounds = {
        problem,
        .obstacle = structure_key(problem)
                        ? "for eigenvalues they take one isotropic plate that is held at its rim"
                        : why_no_bound(problem, level)};
    Enclosure *enclosures = NEW(run->pool, Enclosure, problem->mode_count);
    if (pool_exhausted(run->pool, run->fault))
        return false;
    if (!bounds.obstacle && !find_bounds(level, &bounds, run->fault)) {
        if (!may_do_without(run->fault))
            return false;
        bounds.obstacle = "they need more memory or digits than there are";
    }
    for (int j = 0; j < problem->mode_count; j++)
        enclosures[j] = (Enclosure){true, bounds.lower[j], bounds.upper[j],
                                    assumptions_with(problem->density) | ASSUMES_MORLEY_CONSTANT};
    if (bounds.obstacle)
        warn(&run->result->warnings, "no_enclosures", "There are no enclosures: %s.",
             bounds.obstacle);
    run->result->eigenvalue_enclosures = bounds.obstacle ? NULL : enclosures;
    return true;
}
