#include "core/guarantee/bounds.h"
#include "core/guarantee/lifting.h"

static Point diagonal_of(const Mesh *mesh, int cell) {
    return minus(cell_corner(mesh, cell, 2), cell_corner(mesh, cell, 0));
}

static bool is_clamped_rectangle(const Problem *problem, const Level *level) {
    bool clamped = domain_is_rectangle(&problem->domain) && !structure_key(problem) &&
                   !why_no_bound(problem, level);
    for (int e = 0; e < level->mesh->edge_count; e++)
        clamped &= !on_boundary(&level->mesh->edges[e]) || level->boundary->support[e] == CLAMPED;
    Formula g;
    for (int cell = 0; cell < level->mesh->cell_count; cell++) // the ends of rules add lines
        clamped &= distance(diagonal_of(level->mesh, cell), diagonal_of(level->mesh, 0)) <=
                   16 * DBL_EPSILON * box_reach(level->mesh->box);
    return clamped && find_common_data(level->boundary, &g) && !g.graph &&
           problem->loading.point_count == 0;
}

// Leaves the reason if there is no a priori bound.
static bool add_constants(Run *run, HermiteBounds *h, const char **obstacle) {
    const NakaoBound *bound = &h->bound;
    if (max_int(bound->cells[0], bound->cells[1]) > MAX_CELLS_FOR_CONSTANTS) {
        *obstacle = "the mesh has over 1,000 cells along a side";
        return true;
    }
    if (!nakao_constants(bound->cells, bound->h, run->observer.constants, &h->constants,
                         run->fault))
        return false;
    h->has_constants = true;
    if (h->constants.proved)
        h->a_priori =
            (h->constants.c0 * square(greater(bound->h[0], bound->h[1])) * bound->load_norm +
             bound->algebraic) *
            (1 + 1e-14);
    else
        *obstacle = "X and Y are computed but not proved, which takes at most 12,100 cells and up "
                    "to 1.2 GB";
    return true;
}

bool bound_hermite(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    if (problem->element != &BOGNER_FOX_SCHMIT || !level->load)
        return true;
    HermiteBounds *h = NEW(run->pool, HermiteBounds, 1);
    if (pool_exhausted(run->pool, run->fault))
        return false;
    h->a_priori = NAN;
    const char *obstacle =
        "the theorem is for a bounded load on a rectangle of equal cells that is clamped all "
        "round, without data or point loads";
    run_enter(run, PHASE_BOUND);
    bool ok =
        !is_clamped_rectangle(problem, level) ||
        nakao_bound(level->form, &problem->solver, level->load, level->nets, &h->bound, run->fault);
    if (ok && h->bound.applies) {
        obstacle = NULL;
        run->result->hermite = h;
        ok = !(problem->report & REPORT_CONSTANTS) || add_constants(run, h, &obstacle);
    }
    if (problem->report & REPORT_CONSTANTS && (!ok || obstacle))
        warn(&run->result->warnings, "no_a_priori_bound", "There is no a priori bound: %s.",
             ok ? obstacle : "it needs more memory or digits than there are");
    run_enter(run, PHASE_REPORT);
    return ok || may_do_without(run->fault) || run->fault->kind == FAULT_NOT_FINITE;
}
