#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/advice/advice.h"
#include "core/problem/nonlinear.h"
#include "core/formula/polar.h"

void run_enter(Run *run, Phase phase) {
    double now = clock_seconds();
    run->result->seconds[run->phase] += now - run->phase_began;
    run->phase = phase;
    run->phase_began = now;
    if (run->observer.notify)
        run->observer.notify(run->observer.context, phase, run->result);
}

void run_show(const Run *run, const Field *field) {
    if (run->observer.show)
        run->observer.show(run->observer.context, field);
}

bool run_check_first_mesh(const Run *run, int dofs) {
    const Problem *problem = &run->problem;
    if (dofs > dof_limit(problem))
        return FAIL(
            run->fault, FAULT_LIMIT, "/mesh",
            "This mesh has %d unknowns; the limit is %d. Take fewer cells or a lower degree.", dofs,
            dof_limit(problem));
    if (problem->adapt.enabled && dofs > problem->adapt.max_dofs)
        return FAIL(run->fault, FAULT_INVALID, "/adapt/max_dofs",
                    "The first mesh already has %d unknowns, more than adapt.max_dofs = %d. Raise "
                    "that, or start from a coarser mesh.",
                    dofs, problem->adapt.max_dofs);
    return check_mode_count(problem, dofs, run->fault);
}

bool run_starts_too_coarse(const Run *run, int dofs) {
    return run->problem.adapt.enabled && dofs < 3 * run->problem.mode_count;
}

bool run_record(Run *run, LevelFigures figures, SolverReport solver, const Modes *modes) {
    Result *result = run->result;
    if (isinf(figures.eta) || isinf(figures.error.mesh_norm) || isinf(figures.error.l2))
        return FAIL(run->fault, FAULT_NOT_FINITE, "",
                    "The energy overflows. Choose units in which the numbers are nearer to 1.");
    if (modes->count > 0)
        figures.eigenvalues =
            pool_copy(run->pool, modes->values, (size_t)modes->count, sizeof(double));
    result->solver = solver;
    result->seconds[PHASE_ASSEMBLE] += solver.assembly_seconds;
    result->seconds[PHASE_SOLVE] -= solver.assembly_seconds;
    figures.seconds = clock_seconds() - run->level_began;
    run->level_began += figures.seconds;
    result->history[result->level_count++] = figures;
    return !pool_exhausted(run->pool, run->fault);
}

bool run_has_room(Run *run) {
    if (run->result->level_count == MAX_LEVELS)
        warn(&run->result->warnings, "refinement_stopped",
             "Refinement stopped after %d meshes. A greater theta takes longer strides.",
             MAX_LEVELS);
    return run->result->level_count < MAX_LEVELS;
}

bool run_report_field(Run *run, Field field) {
    const Problem *problem = &run->problem;
    Result *result = run->result;
    field.material = problem->material;
    field.has_plate = problem->has_plate;
    for (int j = 0; j < problem->mode_count; j++) {
        Field mode = field_function(&field, j);
        vector_scale(field_size(&field), 1 / field_maximum(&mode).u, mode.nets);
    }
    result->field = field;
    field = field_function(&field, field.frames.steps > 0 ? field.function_count - 1 : 0);
    result->maximum = field_maximum(&field);
    result->probes =
        pool_copy(run->pool, problem->probes, (size_t)problem->probe_count, sizeof(Probe));
    return !pool_exhausted(run->pool, run->fault) &&
           field_probe(&field, result->probes, problem->probe_count, &result->warnings, run->fault);
}

// Modes belong to the unloaded plate.
static void drop_loads(Problem *problem, Warnings *warnings) {
    bool loaded = problem->loading.f.graph || problem->loading.point_count > 0;
    for (int r = 0; r < problem->rules.count; r++) {
        loaded |= problem->rules.items[r].data.graph != NULL;
        problem->rules.items[r].data.graph = NULL;
    }
    if (loaded)
        warn(warnings, "load_ignored",
             "Loads and boundary data have no part in %s, and were left out.",
             problem->equation->name);
}

static void complete_problem(Run *run) {
    Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    run->load_derived =
        !problem->loading.f.graph && problem->exact.graph && !problem->equation->solve_system;
    if (run->load_derived) {
        Graph *g = problem->graph;
        problem->loading.derived = true;
        problem->loading.f = problem->exact;
        problem->loading.f.term =
            scaled(g, problem->material.rigidity, bilaplacian(g, problem->exact.term));
    }
    if (problem->equation->has_modes)
        drop_loads(problem, warnings);
    if (problem->degree_ignored)
        warn(warnings, "degree_ignored",
             "The method %s has the degree %d, whatever \"degree\" says.", problem->element->name,
             problem->degree);
    if (problem->degree == 1)
        warn(warnings, "no_second_derivatives",
             "At degree 1 the deflection is flat on each cell, so Hessians, moments and stresses "
             "read zero, the energy error does not fall, and the reactions of single rules are "
             "rough. Take degree 2 for those.");
}

// The default report, with the estimate and the bound, is the same for all equations. Modes never
// have a bound, so they miss it only if it was singled out and enclosures do not stand in for it.
static bool expects_bound(const Problem *problem) {
    bool excused =
        problem->equation->has_modes && problem->report & (REPORT_ESTIMATE | REPORT_ENCLOSURES);
    return problem->report & REPORT_BOUND && !excused;
}

Result *problem_solve(Pool *pool, const Problem *problem, Observer observer, Fault *fault) {
    double now = clock_seconds();
    Run run = {pool,
               *problem,
               false,
               "the theorems are for a static plate in the plane",
               NEW(pool, Result, 1),
               observer,
               PHASE_MESH,
               now,
               now,
               fault};
    if (pool_exhausted(pool, fault))
        return NULL;
    Result *result = run.result;
    result->compliance = result->load = result->stability = result->condition = NAN;
    complete_problem(&run);
    run_enter(&run, PHASE_MESH);
    if (!(problem->equation->solve_system      ? solve_system(&run)
          : problem->domain.kind == DOMAIN_BOX ? solve_in_space(&run)
                                               : solve_in_the_plane(&run)))
        return NULL;
    if (!advise_on_load(&run.problem, result, fault))
        return NULL;
    if (expects_bound(problem) && run.no_bound)
        warn(&result->warnings, "no_bound", "There is no guaranteed bound: %s.%s", run.no_bound,
             problem->equation == &VIBRATION && problem->domain.kind != DOMAIN_BOX
                 ? " The report \"enclosures\" bounds the eigenvalues."
                 : "");
    result->seconds[PHASE_REPORT] += clock_seconds() - run.phase_began;
    return result;
}
