#include "core/problem/prepare.h"

#include "core/boundary/rigid.h"
#include "core/form/create.h"
#include "core/mesh/refine.h"
#include "core/problem/equation.h"

#include "core/form/springs.h"
#include "core/problem/layout.h"
#include <string.h>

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

static const Boundary *boundary_on(Level *level, const Problem *problem, const Mesh *mesh,
                                   Fault *fault) {
    Boundary *boundary = mesh ? boundary_create(&level->pool, mesh, &problem->rules, fault) : NULL;
    return boundary && structure_hold(&level->pool, problem, boundary, fault) ? boundary : NULL;
}

// Springs show only in the form, which for a structure is therefore made at once, with its space.
static bool create_space(Level *level, const Problem *problem, const BrokenSpace *broken,
                         Fault *fault) {
    Holds holds = level->boundary->holds;
    level->restraints = (Restraints){holds, NULL};
    if (structure_key(problem)) {
        level->space = space_create(&level->pool, problem->element, broken, holds, fault);
        if (!level->space || !level_pose(level, problem, fault) ||
            !find_restraints(&level->pool, level->form, &level->restraints, fault))
            return false;
    }
    bool held = boundary_check_held(level->boundary, level->restraints, &level->floats, fault);
    if (!held && !(fault->kind == FAULT_ILL_POSED && problem->equation->has_inertia))
        return false;
    level->moves = !held || level->floats;
    holds.pinned = level->floats &= !problem->equation->has_inertia;
    if (!level->space || holds.pinned) {
        level->form = NULL;
        level->space = space_create(&level->pool, problem->element, broken, holds, fault);
    }
    return level->space != NULL;
}

bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault) {
    *level = (Level){.mesh = mesh};
    Pool *pool = &level->pool;
    level->boundary = level->mesh_boundary = boundary_on(level, problem, mesh, fault);
    if (level->boundary && problem->element->splits_cells)
        level->boundary = boundary_on(level, problem, mesh_split(pool, mesh, fault), fault);
    if (!level->boundary)
        return false;
    mesh = level->boundary->mesh;
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    if (pool_exhausted(pool, fault) || !choose_degrees(problem, mesh, degree, fault))
        return false;
    const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
    if (!broken || !create_space(level, problem, broken, fault))
        return false;
    level->dofs = field_components(problem->equation->field) * level->space->free_count;
    level->cells = level->mesh->cell_count;
    return true;
}

bool level_pose(Level *level, const Problem *problem, Fault *fault) {
    if (level->form)
        return true;
    TermList terms = plate_terms(&level->pool, problem);
    if (pool_exhausted(&level->pool, fault) || !graph_check(problem->graph, "", fault))
        return false;
    level->form = form_create(&level->pool, level->space, &terms, problem->penalty, fault);
    return level->form != NULL;
}

bool prepare_modes(Level *level, const Problem *problem, Fault *fault) {
    Pool *pool = &level->pool;
    int count = problem->mode_count;
    level->modes = (Modes){count, NEW(pool, double, count), NEW(pool, double, count)};
    level->drive = formula_compile(pool, problem->density, fault);
    return level->drive && !pool_exhausted(pool, fault);
}

bool check_mode_count(const Problem *problem, int dofs, Fault *fault) {
    return dofs >= problem->mode_count || FAIL(fault, FAULT_INVALID, "/equation/count",
                                               "The mesh has %d unknowns, too few for %d modes. "
                                               "Take a finer mesh, or ask for fewer.",
                                               dofs, problem->mode_count);
}

bool explain_buckled(Fault *fault) {
    return FAIL(fault, FAULT_ILL_POSED, "/prestress",
                "The plate is compressed past buckling, so it has no stable flat state. The "
                "equation \"buckling\", with minus this prestress as its \"thrust\", gives the "
                "factor that it can bear. If that is a little over 1, this mesh is too coarse.");
}

bool explain_indefinite(const Level *level, const Problem *problem, Fault *fault) {
    if (level->form->least_a > 1 && problem->structure.prestress.of[0].graph &&
        is_compressed(level->form))
        return explain_buckled(fault);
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
