#include "core/equation/level.h"

#include "core/form/rigid.h"

#include <string.h>

double dofs_per_cell(const Problem *problem) {
    const Element *element = problem->element;
    double corners = problem->mesh.shape;
    return element->vertex_dofs * (corners - 2) / 2 +
           element->edge_dofs(problem->degree) * corners / 2 +
           element->inner_dofs(problem->mesh.shape, problem->degree);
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

bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault) {
    *level = (Level){.mesh = mesh};
    Pool *pool = &level->pool;
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    level->boundary = boundary_create(pool, mesh, &problem->rules, fault);
    if (!level->boundary || !boundary_check_held(level->boundary, &level->floats, fault) ||
        !choose_degrees(problem, mesh, degree, fault))
        return false;
    const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
    if (broken)
        level->space = space_create(pool, problem->element, broken, level->boundary->support,
                                    level->floats, fault);
    return level->space != NULL;
}

void level_free(Level *level) {
    pool_free(&level->pool);
}
