#include "core/problem/nonlinear.h"

#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/run/adapt.h"
#include "core/advice/advice.h"
#include "core/form/data.h"
#include "core/form/assemble.h"

#include <stdarg.h>
#include <stdio.h>

static const double REPORT_SECONDS = 0.2;

bool assemble_load(Run *run, Level *level, Formula f, double *dual) {
    Loading *loading = pool_copy(&level->pool, &run->problem.loading, 1, sizeof *loading);
    if (pool_exhausted(&level->pool, run->fault))
        return false;
    loading->f = f;
    level->load = load_create(&level->pool, level->space->broken, loading, run->fault);
    if (level->load)
        space_contract(level->space, level->load->dual_nets, dual);
    return level->load != NULL;
}

bool impose_data(Run *run, const Level *level, Formula g, double *u, double *dual) {
    SCOPED Pool scratch = {0};
    Boundary boundary = *level->boundary;
    double *dual_nets = NEW(&scratch, double, broken_size(level->space->broken));
    boundary.data[0] = smooth_create(&scratch, g, run->fault);
    if (!boundary.data[0] || pool_exhausted(&scratch, run->fault) ||
        !boundary_apply_data(&boundary, level->form, u, dual_nets, &run->result->warnings,
                             run->fault))
        return false;
    if (dual)
        space_contract(level->space, dual_nets, dual);
    return true;
}

bool run_on_patch(Program *program, const Patch *patch, double *values, Fault *fault) {
    const double *const inputs[VARIABLE_COUNT] = {
        [VARIABLE_U] = patch->u[VALUE], [VARIABLE_UX] = patch->u[DX], [VARIABLE_UY] = patch->u[DY]};
    return program_run_with(program, patch->count, patch->at, inputs, values, fault);
}

// Uniform in (−1, 1), by the finalizer of SplitMix64.
static double noise_of(uint64_t seed, int cell) {
    uint64_t z = (seed << 32) + (uint64_t)cell + 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return ldexp((double)((z ^ z >> 31) >> 11) + 0.5, -52) - 1;
}

typedef struct {
    Program *program;
    uint64_t seed;
} Source;

static bool source_terms(const void *context, Patch *p, Fault *fault) {
    const Source *source = context;
    double noise[MAX_PATCH_POINTS], values[MAX_PATCH_POINTS];
    for (int q = 0; q < p->count; q++)
        noise[q] = noise_of(source->seed, p->cell);
    if (!program_run_with(source->program, p->count, p->at,
                          (const double *[VARIABLE_COUNT]){[VARIABLE_NOISE] = noise}, values,
                          fault))
        return false;
    for (int q = 0; q < p->count; q++)
        add_flux(p, q, VALUE, values[q]);
    return true;
}

bool project_terms(const Level *level, Terms *terms, const void *context, bool lumped, double *u,
                   Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = level->space->free_count;
    const System system = {level->form, 1, .on_cell = terms, .context = context,
                           .first_order = true};
    Assembler *assembler = assembler_create(&scratch, &system, fault);
    const Sparse *mass = assembler ? mass_assemble(&scratch, level->space, n, NULL, fault) : NULL;
    double *moments = NEW(&scratch, double, n), *weights = NEW(&scratch, double, n);
    if (!mass || pool_exhausted(&scratch, fault) || !system_residual(assembler, u, moments, fault))
        return false;
    if (!lumped) {
        Cholesky *cholesky = cholesky_factor(&scratch, mass, fault);
        return cholesky && cholesky_solve(cholesky, moments, u, fault);
    }
    for (int i = 0; i < n; i++)
        u[i] = 1;
    sparse_multiply(mass, u, weights);
    for (int i = 0; i < n; i++)
        u[i] = moments[i] / weights[i];
    return true;
}

bool project(const Run *run, const Level *level, Formula formula, bool lumped, double *u) {
    SCOPED Pool scratch = {0};
    const Source source = {formula_compile(&scratch, formula, run->fault),
                           (uint64_t)run->problem.parameters.seed};
    return source.program && project_terms(level, source_terms, &source, lumped, u, run->fault);
}

bool show_state(Run *run, const Level *level, const double *state) {
    if (clock_seconds() < run->phase_began + REPORT_SECONDS)
        return true;
    SCOPED Pool scratch = {0};
    double *nets = NEW(&scratch, double, broken_size(level->space->broken));
    if (pool_exhausted(&scratch, run->fault))
        return false;
    space_expand(level->space, state, nets);
    run_show(run, &(Field){level->space->broken, .nets = nets, .function_count = 1});
    run_enter(run, PHASE_SOLVE);
    return true;
}

bool advise(Fault *fault, const char *place, const char *format, ...) {
    if (fault->kind != FAULT_NOT_CONVERGED)
        return false;
    char advice[MESSAGE_SIZE];
    const Fault cause = *fault;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(advice, sizeof advice, format, arguments);
    va_end(arguments);
    return FAIL(fault, FAULT_NOT_CONVERGED, place, "%s %s", cause.detail, advice);
}

static void keep_report(Run *run, Level *level, const Newton *newton) {
    run->result->newton = newton->report;
    level->solver = (SolverReport){DIRECT_SOLVER.name, .iterations = newton->report.iterations};
}

bool keep_solution(Run *run, Level *level, const Newton *newton, const double *state) {
    const Space *space = level->space;
    size_t size = (size_t)broken_size(space->broken);
    level->nets = NEW(&level->pool, double, newton->system->components *size);
    for (int c = 0; level->nets && c < newton->system->components; c++)
        space_expand(space, state + c * space->dof_count, level->nets + c * size);
    keep_report(run, level, newton);
    return !pool_exhausted(&level->pool, run->fault);
}

bool begin_steps(Run *run, Level *level, int steps, const double *state) {
    Result *result = run->result;
    size_t size = (size_t)broken_size(level->space->broken);
    int room = max_int(1, (int)(MAX_FRAME_BYTES / (size * sizeof(double))) - 1),
        wanted = run->problem.parameters.frames;
    room = wanted > 0 ? min_int(room, wanted) : room;
    result->frames = (Frames){steps, (steps + room - 1) / room};
    result->step_count = 0;
    result->steps = NEW(run->pool, StepFigures, steps);
    level->nets = NEW(&level->pool, double, (frame_of(result->frames, steps) + 1) * size);
    if (pool_exhausted(run->pool, run->fault) || pool_exhausted(&level->pool, run->fault))
        return false;
    space_expand(level->space, state, level->nets);
    return true;
}

bool record_step(Run *run, Level *level, const Newton *newton, StepFigures figures,
                 const double *state) {
    Result *result = run->result;
    result->steps[result->step_count++] = figures;
    int frame = frame_of(result->frames, result->step_count);
    if (frame >= 0)
        space_expand(level->space, state,
                     level->nets + (size_t)frame * broken_size(level->space->broken));
    keep_report(run, level, newton);
    return show_state(run, level, state);
}

static Field field_of(const Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    Frames frames = run->result->frames;
    return (Field){level->space->broken,
                   .nets = level->nets,
                   .kind = problem->equation->field,
                   .frames = frames,
                   .function_count = frames.steps > 0 ? frame_of(frames, frames.steps) + 1 : 1,
                   .lame = problem->parameters.lame,
                   .image = run->result->image};
}

// Of the last frame; of a displacement, over both components.
static bool measure_errors(Run *run, const Level *level, Errors *errors) {
    const Problem *problem = &run->problem;
    Field all = field_of(run, level), last = field_function(&all, all.function_count - 1);
    Errors second = {0};
    run_enter(run, PHASE_ERROR);
    if (!true_errors(level->form, last.nets, problem->exact, false, errors, run->fault) ||
        (problem->parameters.second_exact.graph &&
         !true_errors(level->form, last.nets + broken_size(last.broken),
                      problem->parameters.second_exact, false, &second, run->fault)))
        return false;
    *errors =
        (Errors){hypot(errors->l2, second.l2), hypot(errors->h1, second.h1),
                 hypot(errors->energy, second.energy), hypot(errors->mesh_norm, second.mesh_norm)};
    return true;
}

static bool solve_level(Run *run, Level *level) {
    const Problem *problem = &run->problem;
    LevelFigures figures =
        level_figures(field_components(problem->equation->field) * level->space->free_count,
                      level->mesh->cell_count);
    if (level->space->free_count == 0)
        return FAIL(run->fault, FAULT_INVALID, "/mesh",
                    "This mesh has no unknowns. Take a finer one.");
    run_enter(run, PHASE_SOLVE);
    level->form = plate_form_create(&level->pool, level->space, problem->material, problem->penalty,
                                    run->fault);
    if (!level->form || !problem->equation->solve_system(run, level))
        return level->form && run->fault->kind == FAULT_NOT_POSITIVE_DEFINITE &&
               explain_indefinite(level, problem, run->fault);
    return (!problem->exact.graph || measure_errors(run, level, &figures.error)) &&
           run_record(run, figures, level->solver, &level->modes);
}

bool solve_system(Run *run) {
    SCOPED_LEVEL Level level = {0};
    Problem *problem = &run->problem;
    Result *result = run->result;
    run->no_bound = "the theorems are for the linear plate, and this equation has no estimate "
                    "either. Compare two meshes";
    if (!first_level(run, &level) || !solve_level(run, &level))
        return false;
    problem->adapt.max_dofs /= field_components(problem->equation->field);
    while (problem->adapt.enabled) {
        SCOPED_LEVEL Level next = {0};
        run_enter(run, PHASE_MESH);
        if (!next_level(run->pool, problem, &level, &next, &result->warnings, run->fault) ||
            (next.space && !solve_level(run, &next)))
            return false;
        if (!next.space)
            break;
        Level previous = level;
        level = next;
        next = previous;
    }
    run_enter(run, PHASE_REPORT);
    report_mesh(&level, result);
    advise_on_method(&level, false, &result->warnings);
    if (!run_report_field(run, field_of(run, &level)) ||
        (problem->equation->support == CLAMPED &&
         !(level_rule_figures(&level, NULL, result->rules, run->fault) &&
           give_advice(problem, &level, result, run->fault))))
        return false;
    pool_adopt(run->pool, &level.pool);
    return true;
}
