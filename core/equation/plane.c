// The loop in the plane: solve, estimate, mark, refine; then report.
#include "core/base/vector.h"
#include "core/equation/adapt.h"
#include "core/equation/advice.h"
#include "core/equation/biharmonic.h"
#include "core/equation/bounds.h"
#include "core/equation/mixed.h"
#include "core/equation/run.h"
#include "core/estimate/stability.h"
#include "core/form/resolve.h"
#include "core/mesh/refine.h"

static const Mesh *first_mesh(Run *run) {
    const Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    Mesh *mesh =
        mesh_for_rules(run->pool, &problem->domain, &problem->mesh,
                       MAX_DOFS / dofs_per_cell(problem), &problem->rules, warnings, run->fault);
    if (!mesh)
        return NULL;
    problem->graph->reach = box_reach(mesh->box);
    if (!problem->adapt.enabled)
        return rules_by_midpoints(run->pool, mesh, &problem->rules, warnings, run->fault) ? mesh
                                                                                          : NULL;
    // The rules' ends may take half of the cells that are still to come.
    double room = (mesh->cell_count + problem->adapt.max_dofs / dofs_per_cell(problem)) / 2;
    return rules_by_points(run->pool, mesh, &problem->rules, room, warnings, run->fault);
}

bool first_level(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    for (const Mesh *mesh = first_mesh(run);; mesh = mesh_refine(run->pool, mesh, run->fault)) {
        level_free(level);
        if (!mesh || !level_prepare(level, problem, mesh, run->fault))
            return false;
        if (!run_starts_too_coarse(run, level->space->free_count))
            break;
    }
    const char *obstacle = problem->adapt.tolerance > 0 ? why_no_bound(problem, level) : NULL;
    if (obstacle)
        return FAIL(run->fault, FAULT_UNSUPPORTED, "/adapt/tolerance",
                    "A tolerance needs a guaranteed bound, but %s. Give adapt.max_dofs instead, "
                    "and watch estimate.eta.",
                    obstacle);
    Hits hits;
    return run_check_first_mesh(run, field_components(problem->equation->field) *
                                         level->space->free_count) &&
           (problem->element->family != MIXED ||
            check_mixed(problem, level->boundary, warnings, run->fault)) &&
           locate_probes(&scratch, level->mesh, problem->probes, problem->probe_count, &hits,
                         run->fault) &&
           (!problem->exact.graph || problem->equation->solve_system ||
            check_exact(problem, level, run->load_derived, warnings, run->fault));
}

static bool solve_level(Run *run, Level *level) {
    const Problem *problem = &run->problem;
    const Procedure *procedure =
        problem->element->family == MIXED ? problem->equation->mixed : problem->equation->primal;
    LevelFigures figures = level_figures(level->space->free_count, level->mesh->cell_count);
    run_enter(run, PHASE_SOLVE);
    level->form = plate_form_create(&level->pool, level->space, problem->material, problem->penalty,
                                    run->fault);
    if (!level->form || !procedure->solve(level, problem, &run->result->warnings, run->fault))
        return false;
    if (wants_indicators(problem)) {
        int cell_count = level->space->mesh->cell_count;
        run_enter(run, PHASE_ESTIMATE);
        level->indicators = NEW(&level->pool, double, cell_count);
        if (pool_exhausted(&level->pool, run->fault) || !procedure->estimate(level, run->fault))
            return false;
        figures.eta = sqrt(vector_sum(cell_count, level->indicators));
    }
    if (problem->report & REPORT_BOUND && level->load && !bound_level(run, level, &figures))
        return false;
    if (problem->exact.graph) {
        run_enter(run, PHASE_ERROR);
        if (!true_errors(level->form, level->nets, problem->exact, level->floats, &figures.error,
                         run->fault))
            return false;
    }
    if (problem->adapt.enabled)
        run_show(run, &(Field){level->space->broken, .nets = level->nets, .function_count = 1,
                               .indicators = level->indicators});
    return run_record(run, figures, level->solver, &level->modes);
}

// Is there nothing left to find but round-off?
static bool is_converged(const Run *run, const Level *level) {
    double size = vector_peak(broken_size(level->space->broken), level->nets);
    if (!level->moments)
        size *= sqrt(run->problem.material.rigidity) / box_diameter(level->mesh->box);
    return adapts_locally(&run->problem) &&
           last_level(run->result)->eta <= 1e-10 * (level->load ? size : 1);
}

static bool meets_tolerance(const Run *run) {
    return run->problem.adapt.tolerance > 0 &&
           last_level(run->result)->relative_bound <= run->problem.adapt.tolerance;
}

// Has round-off stopped the bound from falling, or would even the best rate need far more unknowns
// than a job may have?
static bool tolerance_is_hopeless(const Run *run, const Level *level) {
    const LevelFigures *now = last_level(run->result), *earlier = now;
    if (run->problem.adapt.tolerance == 0 || now->dofs < 50000)
        return false;
    while (earlier > run->result->history && 4 * earlier->dofs > now->dofs)
        earlier--;
    double best_rate = (level->space->broken->max_degree - 1) / 2.0;
    return (earlier != now && !(now->relative_bound < 0.9 * earlier->relative_bound)) ||
           (run->problem.adapt.max_dofs == MAX_DOFS &&
            now->relative_bound * pow(now->dofs / (2.0 * MAX_DOFS), best_rate) >
                run->problem.adapt.tolerance);
}

static void swap_levels(Level *a, Level *b) {
    Level first = *a;
    *a = *b;
    *b = first;
}

// Solves the level after this one. Leaves next->space NULL if the sequence ends here.
static bool solve_next_level(Run *run, const Level *level, Level *next) {
    Warnings *warnings = &run->result->warnings;
    run_enter(run, PHASE_MESH);
    if (!next_level(run->pool, &run->problem, level, next, warnings, run->fault))
        return false;
    if (!next->space || solve_level(run, next))
        return true;
    bool out_of_room = run->fault->kind == FAULT_LIMIT && run->problem.adapt.tolerance > 0;
    if (run->fault->kind != FAULT_NOT_CONVERGED && !out_of_room)
        return false;
    warn(warnings, "refinement_stopped",
         "%s kept the next mesh, with %d unknowns, from being solved. This is the result on the "
         "best one that was.",
         out_of_room ? "Memory" : "Round-off", next->space->free_count);
    next->space = NULL;
    return true;
}

// A bound wavers a little about the error, so a finer mesh is worse only beyond this factor.
static const double CLEARLY_WORSE = 1.1;

static void go_back_to(Run *run, const LevelFigures *best, const Level *level) {
    Result *result = run->result;
    warn(&result->warnings, "refinement_stopped",
         "Finer meshes, of up to %d unknowns, gave worse bounds: round-off or the load's "
         "quadrature is the limit. This is the result on the best one, with %d.",
         last_level(result)->dofs, best->dofs);
    result->later_levels = (int)(last_level(result) - best);
    result->solver = level->solver;
    run->no_bound = NULL;
}

static void advise_on_tolerance(const Run *run) {
    const LevelFigures *last = reported_level(run->result);
    Warnings *warnings = &run->result->warnings;
    if (isnan(last->bound))
        warn(warnings, "tolerance_not_reached", "There is no bound to hold against the tolerance.");
    warn(warnings, "tolerance_not_reached",
         "With %d unknowns the relative bound is %.2g, not %.2g. A higher degree gets further, and "
         "round-off ends all at about 1e-8.",
         last->dofs, last->relative_bound, run->problem.adapt.tolerance);
}

// Replaces `level` by finer ones for as long as they fit, and ends with the best: the last, unless
// an earlier one has a clearly lower bound.
static bool refine_levels(Run *run, Level *level) {
    SCOPED_LEVEL Level earlier = {0}; // the best, while that is not the latest
    const LevelFigures *best = last_level(run->result);
    double least = best->bound;
    while (!is_converged(run, level) && !meets_tolerance(run) &&
           !tolerance_is_hopeless(run, level) && run_has_room(run)) {
        SCOPED_LEVEL Level next = {0};
        if (!solve_next_level(run, level, &next))
            return false;
        if (!next.space)
            break;
        const LevelFigures *latest = last_level(run->result);
        least = fmin(least, latest->bound);
        if (isnan(least) || latest->bound <= CLEARLY_WORSE * least || meets_tolerance(run)) {
            best = latest;
            level_free(&earlier);
        } else if (best + 1 == latest) {
            swap_levels(level, &earlier);
        }
        swap_levels(level, &next);
    }
    if (earlier.space) {
        swap_levels(level, &earlier);
        go_back_to(run, best, level);
    }
    if (run->problem.adapt.tolerance > 0 && !meets_tolerance(run))
        advise_on_tolerance(run);
    return true;
}

void report_mesh(const Level *level, Result *result) {
    result->area = mesh_area(level->mesh);
    result->least_sigma = level->form->least_sigma;
    result->greatest_sigma = level->form->greatest_sigma;
    result->kappa = guaranteed_stability(level->form);
}

static bool report(Run *run, const Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    const BrokenSpace *broken = level->space->broken;
    Result *result = run->result;
    run_enter(run, PHASE_REPORT);
    report_mesh(level, result);
    if (problem->solver.solver->needs_hierarchy && !level->mesh->coarser)
        warn(&result->warnings, "no_coarser_mesh",
             "The solver %s needs a coarser mesh, so the direct one ran. Give an even number of "
             "cells, or mesh.refine.",
             problem->solver.solver->name);
    const double *residual = NULL;
    if (level->load) {
        result->load = level->load->total;
        result->compliance =
            vector_dot_pairwise(broken_size(broken), level->load->dual_nets, level->nets);
        residual = biharmonic_residual(&scratch, level, run->fault);
    }
    if ((level->load && !residual) ||
        !run_report_field(run, (Field){broken, .nets = level->nets,
                                       .function_count = max_int(1, problem->mode_count),
                                       .indicators = level->indicators}) ||
        !level_rule_figures(level, residual, result->rules, run->fault) ||
        !give_advice(problem, level, result, run->fault))
        return false;
    if (problem->report & REPORT_ENCLOSURES &&
        !(level->load ? enclose_probes : enclose_eigenvalues)(run, level))
        return false;
    if (problem->report & (REPORT_BOUND | REPORT_CONSTANTS) && !bound_hermite(run, level))
        return false;
    double *stability = problem->report & REPORT_STABILITY ? &result->stability : NULL;
    double *condition = problem->report & REPORT_CONDITION ? &result->condition : NULL;
    if ((stability || condition) && level->moves && !level->floats)
        return FAIL(run->fault, FAULT_UNSUPPORTED, "/report",
                    "A plate that can move has a singular matrix, with no stability constant or "
                    "condition. Leave those out, or support it.");
    return level->space->free_count == 0 || (!stability && !condition) ||
           measure_stability(level->form, stability, condition, run->fault);
}

bool solve_in_the_plane(Run *run) {
    SCOPED_LEVEL Level level = {0};
    if (!first_level(run, &level) || !solve_level(run, &level) ||
        (run->problem.adapt.enabled && !refine_levels(run, &level)) || !report(run, &level))
        return false;
    pool_adopt(run->pool, &level.pool);
    return true;
}
