#include "core/equation/solve.h"

#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/equation/adapt.h"
#include "core/equation/advice.h"
#include "core/equation/biharmonic.h"
#include "core/estimate/residual.h"
#include "core/estimate/stability.h"
#include "core/formula/derivative.h"

typedef struct {
    Pool *pool;
    Problem problem; // with f filled in
    Result *result;
    Observer observer;
    Phase phase;
    double phase_began, level_began;
    Fault *fault;
} Run;

static void enter(Run *run, Phase phase) {
    double now = clock_seconds();
    run->result->seconds[run->phase] += now - run->phase_began;
    run->phase = phase;
    run->phase_began = now;
    if (run->observer.notify)
        run->observer.notify(run->observer.context, phase, run->result);
}

static bool adapts_locally(const Problem *problem) {
    return problem->adapt.enabled && problem->adapt.theta < 1;
}

static bool check_size(const Problem *problem, const Level *level, Fault *fault) {
    int dofs = level->space->free_count;
    if (dofs > MAX_DOFS)
        return FAIL(
            fault, FAULT_LIMIT, "/mesh",
            "This mesh has %d unknowns; the limit is %d. Take fewer cells or a lower degree.", dofs,
            MAX_DOFS);
    return !problem->adapt.enabled || dofs <= problem->adapt.max_dofs ||
           FAIL(fault, FAULT_INVALID, "/adapt/max_dofs",
                "The first mesh already has %d unknowns, more than adapt.max_dofs = %d. Raise "
                "that, or start from a coarser mesh.",
                dofs, problem->adapt.max_dofs);
}

// Whatever can be refused without solving is refused here.
static bool first_level(Run *run, Level *level, bool load_derived) {
    const Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    const char *names[MAX_RULES];
    for (int r = 0; r < problem->rules.count; r++)
        names[r] = problem->rules.items[r].name;
    const Mesh *mesh =
        domain_mesh(run->pool, &problem->domain, &problem->mesh, MAX_DOFS / dofs_per_cell(problem),
                    names, problem->rules.count, warnings, run->fault);
    if (!mesh)
        return false;
    problem->graph->reach = box_reach(mesh->box);
    if (adapts_locally(problem))
        mesh = resolve_rules(run->pool, problem, mesh, run->fault);
    SCOPED Pool scratch = {0};
    Hits hits;
    return mesh && level_prepare(level, problem, mesh, run->fault) &&
           check_size(problem, level, run->fault) &&
           mesh_locate(&scratch, mesh, problem->probes, problem->probe_count, "/probes", "", &hits,
                       run->fault) &&
           (!problem->exact.graph ||
            check_exact(problem, level, load_derived, warnings, run->fault));
}

static bool solve_level(Run *run, Level *level) {
    const Problem *problem = &run->problem;
    Result *result = run->result;
    LevelFigures figures = {level->space->free_count, level->mesh->cell_count, .eta = NAN,
                            .error = {NAN, NAN, NAN, NAN}};
    enter(run, PHASE_SOLVE);
    if (!biharmonic_solve(level, problem, &result->warnings, run->fault))
        return false;
    result->seconds[PHASE_ASSEMBLE] += level->solver.assembly_seconds;
    result->seconds[PHASE_SOLVE] -= level->solver.assembly_seconds;

    if (problem->report & REPORT_ESTIMATE || adapts_locally(problem)) {
        enter(run, PHASE_ESTIMATE);
        level->indicators = NEW(&level->pool, double, figures.cells);
        if (pool_exhausted(&level->pool, run->fault) ||
            !residual_indicators(level->form, level->boundary, level->load, level->nets,
                                 level->indicators, run->fault))
            return false;
        figures.eta = sqrt(vector_sum(figures.cells, level->indicators));
    }
    if (problem->exact.graph) {
        enter(run, PHASE_ERROR);
        if (!true_errors(level->form, level->nets, problem->exact, level->floats, &figures.error,
                         run->fault))
            return false;
    }
    if (isinf(figures.eta) || isinf(figures.error.mesh_norm) || isinf(figures.error.l2))
        return FAIL(run->fault, FAULT_NOT_FINITE, problem->loading.f.place,
                    "The energy overflows. Choose units in which the numbers are nearer to 1.");
    figures.seconds = clock_seconds() - run->level_began;
    run->level_began += figures.seconds;
    result->history[result->level_count++] = figures;
    return true;
}

// Is there nothing left to find but round-off?
static bool is_converged(const Run *run, const Level *level) {
    double size = vector_peak(broken_size(level->space->broken), level->nets);
    return adapts_locally(&run->problem) &&
           last_level(run->result)->eta <=
               1e-10 * sqrt(run->problem.material.rigidity) * size / box_diameter(level->mesh->box);
}

// Replaces `level` by finer ones for as long as they fit.
static bool refine_levels(Run *run, Level *level) {
    Result *result = run->result;
    while (!is_converged(run, level)) {
        if (result->level_count == MAX_LEVELS) {
            warn(&result->warnings, "refinement_stopped",
                 "Refinement stopped after %d meshes. A greater theta takes longer strides.",
                 MAX_LEVELS);
            break;
        }
        enter(run, PHASE_MESH);
        SCOPED_LEVEL Level next = {0};
        if (!next_level(run->pool, &run->problem, level, &next, &result->warnings, run->fault))
            return false;
        if (!next.space)
            break;
        if (!solve_level(run, &next)) {
            if (run->fault->kind != FAULT_NOT_CONVERGED)
                return false;
            warn(&result->warnings, "refinement_stopped",
                 "Round-off kept the next mesh, with %d unknowns, from being solved. This is the "
                 "result on the last one that was.",
                 next.space->free_count);
            break;
        }
        Level previous = *level;
        *level = next;
        next = previous;
    }
    return true;
}

static bool report(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    const BrokenSpace *broken = level->space->broken;
    Result *result = run->result;
    enter(run, PHASE_REPORT);
    result->field =
        (Field){broken, level->nets, level->indicators, problem->material, problem->has_plate};
    result->area = mesh_area(level->mesh);
    result->load = level->load->total;
    result->compliance =
        vector_dot_pairwise(broken_size(broken), level->load->dual_nets, level->nets);
    result->maximum = find_maximum(broken, level->nets);
    result->least_sigma = level->form->least_sigma;
    result->greatest_sigma = level->form->greatest_sigma;
    result->kappa = guaranteed_stability(level->form);
    result->solver = level->solver;
    result->stability = result->condition = NAN;
    result->probes = NEW(run->pool, Jet, problem->probe_count);
    if (pool_exhausted(run->pool, run->fault) ||
        !field_probe(&result->field, problem->probes, problem->probe_count, result->probes,
                     &result->warnings, run->fault) ||
        !biharmonic_reactions(level, result->rules, run->fault) ||
        !give_advice(problem, level, result, run->fault))
        return false;
    if (problem->report & REPORT_BOUND)
        warn(&result->warnings, "no_bound",
             "This version computes no guaranteed bound. estimate.eta follows the error, but only "
             "up to an unknown factor.");
    double *stability = problem->report & REPORT_STABILITY ? &result->stability : NULL;
    double *condition = problem->report & REPORT_CONDITION ? &result->condition : NULL;
    return level->space->free_count == 0 || (!stability && !condition) ||
           measure_stability(level->form, stability, condition, run->fault);
}

Result *problem_solve(Pool *pool, const Problem *problem, Observer observer, Fault *fault) {
    double now = clock_seconds();
    Run run = {pool, *problem, NEW(pool, Result, 1), observer, PHASE_MESH, now, now, fault};
    if (pool_exhausted(pool, fault))
        return NULL;
    bool load_derived = !problem->loading.f.graph;
    if (load_derived) {
        Graph *g = problem->graph;
        run.problem.loading.f = problem->exact;
        run.problem.loading.f.term =
            scaled(g, problem->material.rigidity, laplacian(g, laplacian(g, problem->exact.term)));
    }
    SCOPED_LEVEL Level level = {0};
    enter(&run, PHASE_MESH);
    if (!first_level(&run, &level, load_derived) || !solve_level(&run, &level) ||
        (problem->adapt.enabled && !refine_levels(&run, &level)) || !report(&run, &level))
        return NULL;
    run.result->seconds[PHASE_REPORT] += clock_seconds() - run.phase_began;
    pool_adopt(pool, &level.pool);
    return run.result;
}
