#include "core/run/adapt.h"

#include "core/estimate/marking.h"
#include "core/mesh/refine.h"

// Refines the marked cells, or all if there is no marking, and keeps the level if it is within
// max_dofs. Either way `dofs` becomes its number of unknowns.
static bool try_refinement(Pool *pool, const Problem *problem, const Mesh *mesh,
                           const Marking *marking, Level *next, int *dofs, Fault *fault) {
    SCOPED Pool trial = {0};
    mesh = marking ? refine_marked(&trial, mesh, marking, fault) : mesh_refine(&trial, mesh, fault);
    if (!mesh || !level_prepare(next, problem, mesh, fault))
        return false;
    *dofs = next->space->free_count;
    if (*dofs <= problem->adapt.max_dofs)
        pool_adopt(pool, &trial);
    else
        level_free(next);
    return true;
}

// The saddle-point system rounds u by its greatest value everywhere, and w by that over h².
static double least_width(const Level *level) {
    bool clamped = false;
    for (int e = 0; e < level->mesh->edge_count; e++)
        clamped |= level->mesh_boundary->support[e] & HOLDS_SLOPE;
    return level->moments && clamped ? 1e-6 * box_diameter(level->mesh->box) : 0;
}

// Where boundary data jumps the energy is infinite, and η never falls. With no energy to aim at,
// marking follows the error in a weaker norm, and at the probes.
static bool weigh_for_jumps(const Problem *problem, const Level *level, double *indicators,
                            Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_clashes(&scratch, level->mesh_boundary, &clashes, fault))
        return false;
    if (!worst_jump(clashes))
        return true;
    discount_jumps(level->mesh, clashes, indicators);
    Hits hits;
    return locate_probes(&scratch, level->mesh, problem->probes, problem->probe_count, &hits,
                         fault) &&
           favour_points(level->mesh, hits, problem->degree, indicators, fault);
}

bool next_level(Pool *pool, const Problem *problem, const Level *level, Level *next,
                Warnings *warnings, Fault *fault) {
    int now = level->space->free_count, limit = problem->adapt.max_dofs, dofs = 0;
    *next = (Level){0};
    if (problem->adapt.theta == 1)
        return 3.0 * now > limit ||
               try_refinement(pool, problem, level->mesh, NULL, next, &dofs, fault);
    if (now > NEARLY_FULL * limit)
        return true;

    SCOPED Pool scratch = {0};
    double *indicators = NEW(&scratch, double, level->mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < level->space->mesh->cell_count; cell++)
        indicators[cell / level->space->pieces] += level->indicators[cell];
    Marking marking;
    if (!weigh_for_jumps(problem, level, indicators, fault) ||
        !mark_cells(&scratch, level->mesh_boundary, indicators, problem->adapt.theta,
                    least_width(level), &marking, fault))
        return false;
    if (marking.limited)
        warn(warnings, "refinement_limited",
             "Cells at a singularity are as small as double precision allows, and keep much of "
             "the estimate. Only the others were refined further.");
    while (marking.count > 0 && !next->space) {
        if (dofs > limit)
            marking_shrink(&marking, marks_that_fit(marking.count, now, dofs, limit));
        if (marking.count > 0 &&
            !try_refinement(pool, problem, level->mesh, &marking, next, &dofs, fault))
            return false;
    }
    return true;
}
