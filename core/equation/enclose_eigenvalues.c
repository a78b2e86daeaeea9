// Rayleigh–Ritz values in a conforming space are upper bounds. Morley's element gives the lower
// ones,
//
//     λ_j ≥ λ_M,j / (1 + c² H⁴ max ρ / (D(1 − |ν|)) · λ_M,j),   c = 0.0736   (Liao, Shu and Liu),
//
// with H the longest edge, provided that λ_M,j really is the j-th.
#include "core/bound/directions.h"
#include "core/equation/bounds.h"
#include "core/form/assemble.h"
#include "core/form/scalar.h"
#include "core/formula/interval.h"
#include "core/mesh/corners.h"
#include "core/mesh/refine.h"
#include "core/solver/cholesky.h"

enum { MORLEY_CELLS = 25000, ARGYRIS_CELLS = 20000 };

// How far below the last eigenvalue the others are counted, and what is allowed for their own
// error.
static const double COUNTING_GAP = 1e-4, ACCURACY = 1e-9;

// The elements take a corner of under a thousandth of a radian for straight, and do not conform
// there.
static bool find_slight_kink(const Boundary *boundary, bool *found, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    const int *leaving = mesh_leaving_edges(&scratch, mesh);
    for (int e = 0; leaving && e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]) || boundary->support[e] == FREE)
            continue;
        EdgeFrame a = edge_frame(mesh, &mesh->edges[e]),
                  b = edge_frame(mesh, &mesh->edges[leaving[mesh->edges[e].vertex[1]]]);
        double off = lesser(fabs(cross(a.normal, b.normal)), fabs(dot(a.normal, b.normal)));
        *found |= off < 2e-3 && off > 8 * straightness_tolerance(mesh, lesser(a.length, b.length));
    }
    return !pool_exhausted(&scratch, fault);
}

static bool solve_with(const Element *element, const Problem *problem, const Mesh *mesh,
                       Level *level, Fault *fault) {
    Problem other = *problem;
    Warnings unheard = {0};
    other.element = element;
    other.degree = element->default_degree;
    other.degree_formula.graph = NULL;
    if (!mesh || !level_prepare(level, &other, mesh, fault))
        return false;
    level->form =
        plate_form_create(&level->pool, level->space, problem->material, problem->penalty, fault);
    return level->form && VIBRATION.primal->solve(level, &other, &unheard, fault);
}

// max H⁴ρ over the cells.
static bool find_coarseness(const Level *level, double *coarseness, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Program *density = level->modes.density;
    Interval *ranges = NEW(&scratch, Interval, density->length);
    for (int cell = 0; ranges && cell < level->mesh->cell_count; cell++) {
        program_enclose(density, cell_box(level->mesh, cell), ranges);
        *coarseness = greater(*coarseness, pow(cell_diameter(level->mesh, cell), 4) *
                                               ranges[density->outputs[0]].high);
    }
    return !pool_exhausted(&scratch, fault);
}

// By Sylvester's law of inertia.
static bool count_below(const Level *level, double shift, int *count, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *mass = mass_assemble(&scratch, level->space, level->space->free_count,
                                       level->modes.density, fault);
    Sparse *matrix = mass ? plate_assemble(&scratch, level->form, fault) : NULL;
    if (!matrix)
        return false;
    sparse_add_matrix(matrix, -shift, mass);
    return count_negative_eigenvalues(matrix, count, fault);
}

static bool find_lower_bounds(const Problem *problem, const Mesh *mesh, Enclosure *enclosures,
                              const char **obstacle, Fault *fault) {
    SCOPED Pool scratch = {0};
    SCOPED_LEVEL Level morley = {0};
    while (mesh && mesh->cell_count < MORLEY_CELLS)
        mesh = mesh_refine(&scratch, mesh, fault);
    double coarseness = 0;
    if (!solve_with(&MORLEY, problem, mesh, &morley, fault) ||
        !find_coarseness(&morley, &coarseness, fault))
        return false;
    const double *values = morley.modes.values;
    double top = values[problem->mode_count - 1] * (1 - COUNTING_GAP);
    double factor = square(0.0736) * coarseness /
                    (problem->material.rigidity * (1 - fabs(problem->material.nu)));
    int count = 0;
    if (top > 0 && !count_below(&morley, top, &count, fault))
        return false;
    for (int j = 0; j < problem->mode_count; j++) {
        double value = lesser(values[j] * (1 - ACCURACY), top);
        count -= values[j] < top;
        enclosures[j].lower = value > 0 ? value / (1 + factor * value) : 0;
    }
    if (count != 0)
        *obstacle = "counting by inertia did not confirm the order of Morley's eigenvalues";
    return true;
}

static bool enclose_all(const Problem *problem, const Level *level, Enclosure *enclosures,
                        const char **obstacle, Fault *fault) {
    SCOPED Pool scratch = {0};
    SCOPED_LEVEL Level conforming = {0};
    bool kinked = false;
    if (!find_slight_kink(level->mesh_boundary, &kinked, fault))
        return false;
    if (kinked) {
        *obstacle =
            "a supported edge has a kink too slight for the conforming element; straighten it";
        return true;
    }
    const Mesh *mesh = mesh_as_triangles(&scratch, level->mesh, fault);
    while (mesh && mesh->cell_count < 10 * problem->mode_count + 200)
        mesh = mesh_refine(&scratch, mesh, fault);
    if (!mesh || !solve_with(mesh->cell_count <= ARGYRIS_CELLS ? &ARGYRIS : &HSIEH_CLOUGH_TOCHER,
                             problem, mesh, &conforming, fault))
        return false;
    for (int j = 0; j < problem->mode_count; j++)
        enclosures[j] = (Enclosure){true, 0, conforming.modes.values[j] * (1 + ACCURACY)};
    level_free(&conforming);
    return find_lower_bounds(problem, mesh, enclosures, obstacle, fault);
}

bool enclose_eigenvalues(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    const char *obstacle = why_no_bound(problem, level);
    Enclosure *enclosures = NEW(run->pool, Enclosure, problem->mode_count);
    if (pool_exhausted(run->pool, run->fault))
        return false;
    if (!obstacle && !enclose_all(problem, level, enclosures, &obstacle, run->fault)) {
        if (!may_do_without(run->fault))
            return false;
        obstacle = "they need more memory or digits than there are";
    }
    if (obstacle)
        warn(&run->result->warnings, "no_enclosures", "There are no enclosures: %s.", obstacle);
    run->result->eigenvalue_enclosures = obstacle ? NULL : enclosures;
    return true;
}
