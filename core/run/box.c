// Meshes of tetrahedra, for the loop.
#include "core/advice/advice.h"
#include "core/base/vector.h"
#include "core/estimate/marking.h"
#include "core/run/discretization.h"
#include "core/solid/measure.h"

// Three bisections halve a cell's size.
enum { HALVING = 3 };

// The mesh is in the level's pool; NULL if it could not be made.
static bool prepare(Run *run, const SolidMesh *mesh, Level *level) {
    level->solid =
        mesh ? solid_space_create(&level->pool, mesh, run->problem.degree, run->fault) : NULL;
    if (!level->solid)
        return false;
    level->dofs = level->solid->inner_count;
    level->cells = mesh->cell_count;
    return true;
}

static bool first(Run *run, Level *level) {
    const Problem *problem = &run->problem;
    const double *box = problem->domain.box;
    Brick brick = {{{box[0], box[1], box[2]}}, {{box[3], box[4], box[5]}}};
    double cells[3];
    box_cells(&problem->domain, &problem->mesh, cells);
    const int counts[3] = {(int)cells[0], (int)cells[1], (int)cells[2]};
    problem->graph->reach = vector_peak(6, box);
    return prepare(run, solid_grid(&level->pool, brick, counts, run->fault), level);
}

static bool check(Run *run, const Level *level) {
    return !run->problem.exact.graph || check_exact_in_box(&run->problem, level->solid->mesh->brick,
                                                           &run->result->warnings, run->fault);
}

static bool refine(Run *run, const Level *level, bool everywhere, Level *next) {
    SCOPED Pool scratch = {0};
    Adaptation adapt = run->problem.adapt;
    Marking marking = {NEW(&scratch, Keyed, level->cells), level->cells, false};
    int *bisections = NEW(&scratch, int, level->cells);
    if (pool_exhausted(&scratch, run->fault))
        return false;
    for (int cell = 0; cell < level->cells; cell++)
        marking.cells[cell] = (Keyed){everywhere ? 0 : -level->indicators[cell], cell};
    if (!everywhere)
        marking.count = gather_bulk(marking.cells, level->cells, adapt.theta);
    while (marking.count > 0) {
        memset(bisections, 0, (size_t)level->cells * sizeof *bisections);
        for (int i = 0; i < marking.count; i++)
            bisections[marking.cells[i].item] = everywhere ? HALVING : 1;
        level_free(next);
        if (!prepare(run, solid_bisect(&next->pool, level->solid->mesh, bisections, run->fault),
                     next))
            return false;
        if (everywhere || next->dofs <= adapt.max_dofs)
            break;
        marking_shrink(&marking,
                       marks_that_fit(marking.count, level->dofs, next->dofs, adapt.max_dofs));
    }
    return true;
}

static bool measure_errors(Run *run, const Level *level, const Field *field, Errors *errors) {
    return solid_errors(level->solid, field->nets, run->problem.exact, errors, run->fault);
}

const Discretization IN_A_BOX = {first, refine, check, measure_errors, .growth = 7};
