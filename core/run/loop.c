#include "core/run/loop.h"

#include "core/advice/advice.h"
#include "core/base/vector.h"
#include "core/plate/makeup.h"
#include "core/problem/prepare.h"
#include "core/run/discretization.h"

static const Discretization *discretization_of(const Run *run) {
    return run->problem.domain.kind == DOMAIN_BOX ? &IN_A_BOX : &IN_THE_PLANE;
}

static bool adapts_locally(const Problem *problem) {
    return problem->adapt.enabled && problem->adapt.theta < 1;
}

static void swap_levels(Level *a, Level *b) {
    Level first = *a;
    *a = *b;
    *b = first;
}

static bool check_size(const Run *run, int dofs) {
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

// An adaptive run starts with three unknowns for each mode, at least. Whether a plate buckles
// cannot be told on a very coarse mesh.
static int least_first_dofs(const Problem *problem) {
    enum { TO_SEE_BUCKLING = 600 };
    bool may_buckle = problem->thrust.of[0].graph || problem->structure.prestress.of[0].graph;
    return max_int(3 * problem->mode_count,
                   may_buckle ? min_int(TO_SEE_BUCKLING, problem->adapt.max_dofs / 8) : 0);
}
static bool first_level(Run *run, Level *level) {
    const Discretization *discretization = discretization_of(run);
    if (!discretization->first(run, level))
        return false;
    while (run->problem.adapt.enabled && level->dofs < least_first_dofs(&run->problem)) {
        SCOPED_LEVEL Level finer = {0};
        if (!discretization->refine(run, level, true, &finer))
            return false;
        pool_adopt(run->pool, &finer.meshes);
        swap_levels(level, &finer);
    }
    return check_size(run, level->dofs) && discretization->check(run, level);
}

// Leaves `next` empty if the sequence ends here.
static bool next_level(Run *run, const Level *level, Level *next) {
    const Discretization *discretization = discretization_of(run);
    Adaptation adapt = run->problem.adapt;
    bool everywhere = adapt.theta == 1;
    if (level->dofs * (everywhere ? discretization->growth : 1 / NEARLY_FULL) > adapt.max_dofs)
        return true;
    if (!discretization->refine(run, level, everywhere, next))
        return false;
    if (next->dofs > adapt.max_dofs)
        level_free(next);
    pool_adopt(run->pool, &next->meshes);
    return true;
}

static Field field_of(const Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    const Result *result = run->result;
    Frames frames = result->frames;
    int frame_count = frames.steps > 0 ? frame_of(frames, frames.steps) + 1 : 1;
    return (Field){level->space ? level->space->broken : NULL,
                   level->solid,
                   level->nets,
                   max_int(frame_count, problem->mode_count),
                   level->indicators,
                   problem->material,
                   problem->plate.place != NULL,
                   problem->equation->field,
                   frames,
                   result->lame,
                   result->image};
}

// What the result is of: the first mode, or the last frame.
static Field leading_function(const Field *field) {
    return field_function(field, field->frames.steps > 0 ? field->function_count - 1 : 0);
}

static bool record(Run *run, const Level *level, LevelFigures figures) {
    const Modes *modes = &level->modes;
    SolverReport solver = level->solver;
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

static bool estimate(Run *run, Level *level, LevelFigures *figures) {
    int pieces = level->space ? level->space->mesh->cell_count : level->cells;
    run_enter(run, PHASE_ESTIMATE);
    level->indicators = NEW(&level->pool, double, pieces);
    if (pool_exhausted(&level->pool, run->fault) ||
        !procedure_for(&run->problem)->estimate(run, level))
        return false;
    figures->eta = sqrt(vector_sum(pieces, level->indicators));
    return true;
}

static bool solve_level(Run *run, Level *level) {
    const Problem *problem = &run->problem;
    const Procedure *procedure = procedure_for(problem);
    LevelFigures figures = level_figures(level->dofs, level->cells);
    run_enter(run, PHASE_SOLVE);
    if (level->space && !level_pose(level, problem, run->fault))
        return false;
    if (!procedure->solve(run, level))
        return run->fault->kind == FAULT_NOT_POSITIVE_DEFINITE && level->form &&
               explain_indefinite(level, problem, run->fault);
    bool wants_indicators = problem->report & REPORT_ESTIMATE || adapts_locally(problem);
    if (procedure->estimate && wants_indicators && !estimate(run, level, &figures))
        return false;
    if (procedure->bound && problem->report & REPORT_BOUND &&
        !procedure->bound(run, level, &figures))
        return false;
    Field field = field_of(run, level), leading = leading_function(&field);
    if (problem->exact.graph) {
        run_enter(run, PHASE_ERROR);
        if (!discretization_of(run)->measure_errors(run, level, &leading, &figures.error))
            return false;
    }
    if (problem->adapt.enabled && level->space)
        run_show(run, &(Field){field.broken, .nets = leading.nets, .function_count = 1,
                               .indicators = field.indicators});
    return record(run, level, figures);
}

// Is there nothing left to find but round-off? The estimate of modes is relative, that of the mixed
// method is on the scale of u, and any other on that of the energy.
static bool is_converged(const Run *run, const Level *level) {
    const double round_off = 1e-10;
    Field field = field_of(run, level);
    double size = level->modes.count > 0 ? 1 : vector_peak(field_size(&field), field.nets);
    if (level->modes.count == 0 && !level->moments)
        size *= sqrt(field.material.rigidity) / box_diameter(level->mesh->box);
    return adapts_locally(&run->problem) && last_level(run->result)->eta <= round_off * size;
}

static bool meets_tolerance(const Run *run) {
    return run->problem.adapt.tolerance > 0 &&
           last_level(run->result)->relative_bound <= run->problem.adapt.tolerance;
}

// Below this, rates are not yet those of the theory.
enum { SETTLED_DOFS = 50000 };

// Has round-off stopped the bound from falling, or would even the best rate need far more unknowns
// than a job may have?
static bool tolerance_is_hopeless(const Run *run, const Level *level) {
    const LevelFigures *now = last_level(run->result), *earlier = now;
    if (run->problem.adapt.tolerance == 0 || now->dofs < SETTLED_DOFS)
        return false;
    while (earlier > run->result->history && 4 * earlier->dofs > now->dofs)
        earlier--;
    double best_rate = (level->space->broken->max_degree - 1) / 2.0;
    return (earlier != now && !(now->relative_bound < 0.9 * earlier->relative_bound)) ||
           (run->problem.adapt.max_dofs == MAX_DOFS &&
            now->relative_bound * pow(now->dofs / (2.0 * MAX_DOFS), best_rate) >
                run->problem.adapt.tolerance);
}

static bool has_room(Run *run) {
    if (run->result->level_count == MAX_LEVELS)
        warn(&run->result->warnings, "refinement_stopped",
             "Refinement stopped after %d meshes. A greater theta takes longer strides.",
             MAX_LEVELS);
    return run->result->level_count < MAX_LEVELS;
}

// Solves the level after this one. Leaves `next` empty if the sequence ends here. Newton's method
// writes to the result as it goes, so there is no way back from its failure.
static bool solve_next_level(Run *run, const Level *level, Level *next) {
    run_enter(run, PHASE_MESH);
    if (!next_level(run, level, next))
        return false;
    if (level_is_empty(next) || solve_level(run, next))
        return true;
    bool out_of_room = run->fault->kind == FAULT_LIMIT && run->problem.adapt.tolerance > 0;
    if ((run->fault->kind != FAULT_NOT_CONVERGED && !out_of_room) ||
        is_solved_by_newton(run->problem.equation))
        return false;
    warn(&run->result->warnings, "refinement_stopped",
         "%s kept the next mesh, with %d unknowns, from being solved. This is the result on the "
         "best one that was.",
         out_of_room ? "Memory" : "Round-off", next->dofs);
    level_free(next);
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
           !tolerance_is_hopeless(run, level) && has_room(run)) {
        SCOPED_LEVEL Level next = {0};
        if (!solve_next_level(run, level, &next))
            return false;
        if (level_is_empty(&next))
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
    if (!level_is_empty(&earlier)) {
        swap_levels(level, &earlier);
        go_back_to(run, best, level);
    }
    if (run->problem.adapt.tolerance > 0 && !meets_tolerance(run))
        advise_on_tolerance(run);
    return true;
}

// Takes the field into the result, with its maximum and probes. Modes are scaled to a maximum of 1.
static bool report(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    const Procedure *procedure = procedure_for(problem);
    Result *result = run->result;
    run_enter(run, PHASE_REPORT);
    result->field = field_of(run, level);
    if (!find_makeup(run->pool, problem, level, &result->field.makeup, run->fault))
        return false;
    result->field.has_plate |= result->field.makeup != NULL;
    for (int j = 0; j < problem->mode_count; j++) {
        Field mode = field_function(&result->field, j);
        vector_scale(field_size(&mode), 1 / field_maximum(&mode).u, mode.nets);
    }
    Field leading = leading_function(&result->field);
    result->maximum = field_maximum(&leading);
    result->probes =
        pool_copy(run->pool, problem->probes, (size_t)problem->probe_count, sizeof(Probe));
    return !pool_exhausted(run->pool, run->fault) &&
           field_probe(&leading, result->probes, problem->probe_count, &result->warnings,
                       run->fault) &&
           procedure->report(run, level) && advise_on_load(problem, result, run->fault);
}

// Modes belong to the unloaded plate.
static void drop_loads(Problem *problem, Warnings *warnings) {
    bool loaded = structure_is_loaded(problem) || problem->loading.f.graph ||
                  problem->loading.point_count > 0;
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
    if (!problem->loading.f.graph && problem->exact.graph && problem->equation->derive_load)
        problem->equation->derive_load(problem);
    if (problem->equation->has_modes)
        drop_loads(problem, warnings);
    if (!problem->degree_formula.graph && problem->asked_degree != problem->degree)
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
    SCOPED_LEVEL Level level = {0};
    double now = clock_seconds();
    Result *result = NEW(pool, Result, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    result->compliance = result->load = result->stability = result->condition = NAN;
    Run run = {pool, *problem, .result = result, observer, PHASE_MESH, now, now, fault};
    run.no_bound = is_solved_by_newton(problem->equation)
                       ? "the theorems are for the linear plate, and this equation has no estimate "
                         "either. Compare two meshes"
                       : "the theorems are for a static plate in the plane";
    complete_problem(&run);
    run_enter(&run, PHASE_MESH);
    if (!first_level(&run, &level) || !solve_level(&run, &level) ||
        (problem->adapt.enabled && !refine_levels(&run, &level)) || !report(&run, &level))
        return NULL;
    pool_adopt(pool, &level.pool);
    bool has_enclosures = problem->equation->has_modes && level.space &&
                          problem->equation->reports & REPORT_ENCLOSURES;
    if (expects_bound(problem) && run.no_bound)
        warn(&result->warnings, "no_bound", "There is no guaranteed bound: %s.%s", run.no_bound,
             has_enclosures ? " The report \"enclosures\" bounds the eigenvalues." : "");
    result->seconds[PHASE_REPORT] += clock_seconds() - run.phase_began;
    return result;
}
