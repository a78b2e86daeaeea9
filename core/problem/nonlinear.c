#include "core/problem/nonlinear.h"

#include "core/algebra/cholesky.h"
#include "core/base/vector.h"
#include "core/form/data.h"

#include <stdarg.h>
#include <stdio.h>

static const double REPORT_SECONDS = 0.2;

System *level_system(Pool *pool, const Run *run, const Level *level, const TermList *terms,
                     bool is_definite, double tolerance) {
    const Problem *problem = &run->problem;
    if (level->dofs == 0) {
        fault_set(run->fault, FAULT_INVALID, "/mesh",
                  "This mesh has no unknowns. Take a finer one.");
        return NULL;
    }
    if (problem->solver.tolerance != DEFAULT_SOLVER_TOLERANCE)
        tolerance = problem->solver.tolerance;
    return system_create(pool, level->space, terms, problem->penalty, is_definite, tolerance,
                         run->fault);
}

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

bool run_at_points(Program *program, const Integrand *p, double *values, Fault *fault) {
    const double *const inputs[VARIABLE_COUNT] = {
        [VARIABLE_U] = p->u[VALUE], [VARIABLE_UX] = p->u[DX], [VARIABLE_UY] = p->u[DY]};
    return program_run_with(program, p->count, p->at, inputs, values, fault);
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

static bool source_terms(void *context, Integrand *p, Fault *fault) {
    const Source *source = context;
    double noise[MAX_POINTS], values[MAX_POINTS];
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

// Solves M u = moments, with the mass matrix M or with its row sums.
bool project_terms(const Level *level, Flux *terms, void *context, bool lumped, double *u,
                   Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    int n = space->free_count;
    TermList source = single_term((FormTerm){.on_cell = terms, .context = context});
    const Form *form = form_create(&scratch, space, &source, (Penalty){0}, fault);
    const Sparse *mass =
        form ? term_matrix(&scratch, space, mass_term(1, (Formula){0}), n, fault) : NULL;
    double *dual_nets = NEW(&scratch, double, broken_size(space->broken));
    double *moments = NEW(&scratch, double, space->dof_count), *weights = NEW(&scratch, double, n);
    if (!mass || pool_exhausted(&scratch, fault) || !form_apply(form, (State){0}, dual_nets, fault))
        return false;
    space_contract(space, dual_nets, moments);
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

bool project(const Run *run, const Level *level, Formula formula, int seed, bool lumped,
             double *u) {
    SCOPED Pool scratch = {0};
    Source source = {formula_compile(&scratch, formula, run->fault), (uint64_t)seed};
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

static void keep_report(Run *run, Level *level, const System *system) {
    run->result->newton = system->newton.report;
    level->solver =
        (SolverReport){DIRECT_SOLVER.name, .iterations = system->newton.report.iterations};
}

bool keep_solution(Run *run, Level *level, const System *system, const double *state) {
    const Space *space = level->space;
    size_t size = (size_t)broken_size(space->broken);
    level->nets = NEW(&level->pool, double, system->form->terms.components *size);
    for (int c = 0; level->nets && c < system->form->terms.components; c++)
        space_expand(space, state + c * space->dof_count, level->nets + c * size);
    keep_report(run, level, system);
    return !pool_exhausted(&level->pool, run->fault);
}

bool begin_steps(Run *run, Level *level, int steps, int frames, const double *state) {
    Result *result = run->result;
    size_t size = (size_t)broken_size(level->space->broken);
    int room = max_int(1, (int)(MAX_FRAME_BYTES / (size * sizeof(double))) - 1);
    room = frames != UNSET ? min_int(room, frames) : room;
    result->frames = (Frames){steps, (steps + room - 1) / room};
    result->step_count = 0;
    result->steps = NEW(run->pool, StepFigures, steps);
    level->nets = NEW(&level->pool, double, (frame_of(result->frames, steps) + 1) * size);
    if (pool_exhausted(run->pool, run->fault) || pool_exhausted(&level->pool, run->fault))
        return false;
    space_expand(level->space, state, level->nets);
    return true;
}

bool record_step(Run *run, Level *level, const System *system, StepFigures figures,
                 const double *state) {
    Result *result = run->result;
    result->steps[result->step_count++] = figures;
    int frame = frame_of(result->frames, result->step_count);
    if (frame >= 0)
        space_expand(level->space, state,
                     level->nets + (size_t)frame * broken_size(level->space->broken));
    keep_report(run, level, system);
    return show_state(run, level, state);
}
