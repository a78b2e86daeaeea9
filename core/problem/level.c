#include "core/problem/level.h"

#include "core/boundary/rigid.h"
#include "core/mesh/refine.h"

#include <string.h>

const Equation *const EQUATIONS[] = {&BIHARMONIC, &VIBRATION,       &BUCKLING,
                                     &VON_KARMAN, &MONGE_AMPERE,    &CAHN_HILLIARD,
                                     &INPAINTING, &STRAIN_GRADIENT, NULL};

double dofs_per_cell(const Problem *problem) {
    const Element *element = problem->element;
    double corners = problem->mesh.shape;
    if (problem->domain.kind == DOMAIN_BOX)
        return pow(problem->degree, 3) / 6;
    return field_components(problem->equation->field) *
           (element->vertex_dofs * (corners - 2) / 2 +
            element->edge_dofs(problem->degree) * corners / 2 +
            element->inner_dofs(problem->mesh.shape, problem->degree));
}

static bool choose_degrees(const Problem *problem, const Mesh *mesh, uint8_t *degree,
                           Fault *fault) {
    memset(degree, problem->degree, (size_t)mesh->cell_count);
    if (!problem->degree_formula.graph)
        return true;
    SCOPED Pool scratch = {0};
    Point *centres = NEW(&scratch, Point, mesh->cell_count);
    double *values = NEW(&scratch, double, mesh->cell_count);
    Program *program = formula_compile(&scratch, problem->degree_formula, fault);
    if (!program || pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        centres[cell] = cell_centre(mesh, cell);
    if (!program_run_finite(program, mesh->cell_count, centres, values, fault))
        return false;
    const Element *element = problem->element;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double k = round(values[cell]);
        if (k < element->min_degree || k > element->max_degree)
            return FAIL(fault, FAULT_INVALID, program->place,
                        "The formula gives the degree %g at (%g, %g). Keep it from %d to %d, if "
                        "need be with min and max.",
                        values[cell], centres[cell].x, centres[cell].y, element->min_degree,
                        element->max_degree);
        degree[cell] = (uint8_t)k;
    }
    return true;
}

static bool find_supports(Level *level, const Problem *problem, Fault *fault) {
    level->boundary = level->mesh_boundary =
        boundary_create(&level->pool, level->mesh, &problem->rules, fault);
    if (!level->boundary)
        return false;
    bool held = boundary_check_held(level->boundary, &level->floats, fault);
    if (!held && !(fault->kind == FAULT_ILL_POSED && problem->equation->has_inertia))
        return false;
    level->moves = !held || level->floats;
    level->floats &= !problem->equation->has_inertia;
    if (!problem->element->splits_cells)
        return true;
    const Mesh *split = mesh_split(&level->pool, level->mesh, fault);
    level->boundary = split ? boundary_create(&level->pool, split, &problem->rules, fault) : NULL;
    return level->boundary != NULL;
}

bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault) {
    *level = (Level){.mesh = mesh};
    Pool *pool = &level->pool;
    if (!find_supports(level, problem, fault))
        return false;
    mesh = level->boundary->mesh;
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    if (pool_exhausted(pool, fault) || !choose_degrees(problem, mesh, degree, fault))
        return false;
    const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
    if (broken)
        level->space = space_create(pool, problem->element, broken, level->boundary->support,
                                    level->floats, fault);
    return level->space != NULL;
}

void level_free(Level *level) {
    pool_free(&level->pool);
    *level = (Level){0};
}

bool explain_indefinite(const Level *level, const Problem *problem, Fault *fault) {
    if (level->form->least_a > 1)
        return FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                    "Round-off makes the matrix indefinite: some cells are too thin or too small "
                    "beside the plate. Take a more even mesh.");
    if (problem->penalty.sigma > 0)
        return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "/sigma",
                    "The penalty is too small, so the matrix is not positive definite. On this "
                    "mesh a sigma above %.4g is safe; or leave it out for the automatic penalty.",
                    problem->penalty.sigma / level->form->least_a);
    return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "/a",
                "The penalty is too small, so the matrix is not positive definite. Any a above 1 "
                "is safe, and 2 is recommended.");
}
