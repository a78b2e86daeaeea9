// The loop in space, for the mixed method on a box with one kind of face and D = 1.
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/run/adapt.h"
#include "core/plate/statics.h"
#include "core/plate/mixed.h"
#include "core/problem/progress.h"
#include "core/estimate/marking.h"
#include "core/formula/derivative.h"
#include "core/solid/forms.h"

typedef struct {
    const SolidSpace *space;
    double *nets, *indicators;
    double load, compliance;
} SolidLevel;

static bool is_clamped(const Problem *problem) {
    return problem->rules.count == 0 ||
           problem->rules.items[problem->rules.count - 1].support == CLAMPED;
}

static bool build_system(Pool *pool, const SolidSpace *space, bool clamped, MixedSystem *system,
                         Fault *fault) {
    bool *supported = NEW(pool, bool, space->dof_count);
    *system = (MixedSystem){solid_stiffness(pool, space, space->dof_count, fault),
                            solid_mass(pool, space, space->dof_count, NULL, fault),
                            space->inner_count, supported, brick_length(space->mesh->brick)};
    for (int i = space->inner_count; supported && i < space->dof_count; i++)
        supported[i] = !clamped;
    return system->stiffness && system->mass && !pool_exhausted(pool, fault);
}

static bool solve_statics(SolidLevel *level, MixedSystem system, Program *f, double *u, double *w,
                          Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = level->space->dof_count;
    double *load = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault) || !solid_load(level->space, f, load, fault) ||
        !check_magnitude(vector_peak(n, load), f->place, fault))
        return false;
    MixedSolver *solver = system.inner_count > 0 ? mixed_factor(&scratch, system, fault) : NULL;
    if (system.inner_count > 0 && (!solver || !mixed_solve(solver, load, NULL, u, w, fault)))
        return false;
    level->load = vector_dot_pairwise(n, load, NULL);
    level->compliance = vector_dot_pairwise(n, load, u);
    return true;
}

static bool solve_modes(const SolidSpace *space, MixedSystem system, Modes *modes, double *u,
                        double *w, int *solves, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *b = modes->has_inertia
                          ? solid_mass(&scratch, space, space->inner_count, modes->density, fault)
                          : sparse_leading(&scratch, system.stiffness, space->inner_count, fault);
    return b && mixed_modes(system, b, modes, u, w, solves, fault);
}

static bool estimate(Pool *pool, SolidLevel *level, bool clamped, Program *f, const Modes *modes,
                     const double *w, Fault *fault) {
    SCOPED Pool scratch = {0};
    const SolidSpace *space = level->space;
    int cell_count = space->mesh->cell_count;
    size_t size = (size_t)cell_count * space->basis.size;
    double *moments = NEW(&scratch, double, size), *own = NEW(&scratch, double, cell_count);
    level->indicators = NEW(pool, double, cell_count);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    for (int j = 0; j < max_int(1, modes->count); j++) {
        solid_expand(space, w + (size_t)j * space->dof_count, moments);
        vector_zero(cell_count, own);
        if (!solid_indicators(space, clamped, f ? (Drive){.factor = f} : mode_drive(modes, j, 1),
                              level->nets + j * size, moments, own, fault))
            return false;
        vector_add(cell_count, f ? 1 : modes->weights[j], own, level->indicators);
    }
    return true;
}

static bool solve_level(Run *run, Pool *pool, SolidLevel *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    const SolidSpace *space = level->space;
    Fault *fault = run->fault;
    size_t count = (size_t)max_int(1, problem->mode_count), n = (size_t)space->dof_count;
    size_t size = (size_t)space->mesh->cell_count * space->basis.size;
    double *u = NEW(&scratch, double, n *count), *w = NEW(&scratch, double, n *count);
    level->nets = NEW(pool, double, size *count);
    run_enter(run, PHASE_SOLVE);
    Modes modes = {0};
    MixedSystem system;
    Program *f =
        problem->mode_count > 0 ? NULL : formula_compile(&scratch, problem->loading.f, fault);
    if ((problem->mode_count > 0 ? !modes_create(&scratch, problem, &modes, fault) : !f) ||
        pool_exhausted(pool, fault) ||
        !build_system(&scratch, space, is_clamped(problem), &system, fault))
        return false;
    SolverReport solver = {DIRECT_SOLVER.name, 1,
                           .assembly_seconds = clock_seconds() - run->phase_began};
    if (f ? !solve_statics(level, system, f, u, w, fault)
          : !solve_modes(space, system, &modes, u, w, &solver.iterations, fault))
        return false;
    if (program_is_piecewise(f ? f : modes.density))
        warn(&run->result->warnings, "load_not_resolved",
             "In a box, cells are not cut along a formula's jumps. It is integrated well only if "
             "they "
             "lie on the mesh's faces.");
    for (size_t j = 0; j < count; j++)
        solid_expand(space, u + j * n, level->nets + j * size);

    LevelFigures figures = level_figures(space->inner_count, space->mesh->cell_count);
    if (wants_indicators(problem)) {
        run_enter(run, PHASE_ESTIMATE);
        if (!estimate(pool, level, is_clamped(problem), f, &modes, w, fault))
            return false;
        figures.eta = sqrt(vector_sum(figures.cells, level->indicators));
    }
    if (problem->exact.graph)
        run_enter(run, PHASE_ERROR);
    return (!problem->exact.graph ||
            solid_errors(space, level->nets, problem->exact, &figures.error, fault)) &&
           run_record(run, figures, solver, &modes);
}

// Bisects the first `count` of the cells so many times each.
static const SolidSpace *refine(Pool *pool, const SolidSpace *space, const Keyed *cells, int count,
                                int each, Fault *fault) {
    SCOPED Pool scratch = {0};
    int *bisections = NEW(&scratch, int, space->mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int i = 0; i < count; i++)
        bisections[cells ? cells[i].item : i] = each;
    const SolidMesh *mesh = solid_bisect(pool, space->mesh, bisections, fault);
    return mesh ? solid_space_create(pool, mesh, space->basis.degree, fault) : NULL;
}

// As next_level. Three bisections halve a cell's size.
static bool next_space(Pool *pool, Adaptation adapt, const SolidLevel *level,
                       const SolidSpace **next, Fault *fault) {
    SCOPED Pool scratch = {0};
    int now = level->space->inner_count, count = level->space->mesh->cell_count;
    bool uniform = adapt.theta == 1;
    Marking marking = {NEW(&scratch, Keyed, count), count, false};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < count; cell++)
        marking.cells[cell] = (Keyed){level->indicators ? -level->indicators[cell] : 0, cell};
    marking.count = uniform ? count : gather_bulk(marking.cells, count, adapt.theta);
    while (marking.count > 0 && now * (uniform ? 7 : 1 / NEARLY_FULL) <= adapt.max_dofs) {
        *next = refine(pool, level->space, marking.cells, marking.count, uniform ? 3 : 1, fault);
        if (!*next || (*next)->inner_count <= adapt.max_dofs)
            return *next != NULL;
        marking_shrink(
            &marking,
            uniform ? 0 : marks_that_fit(marking.count, now, (*next)->inner_count, adapt.max_dofs));
        pool_free(pool);
    }
    *next = NULL;
    return true;
}

// At a point of each face: u = 0, and ∂ₙu = 0 or Δu = 0; and in the middle, Δ²u = f.
static bool check_exact_in_box(Run *run, Brick brick) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Graph *g = problem->graph;
    Term u = problem->exact.term, lap = laplacian(g, u);
    const Term terms[] = {u,
                          derivative(g, u, VARIABLE_X),
                          derivative(g, u, VARIABLE_Y),
                          derivative(g, u, VARIABLE_Z),
                          lap,
                          difference(g, laplacian(g, lap), problem->loading.f.term)};
    Program *program =
        program_compile(&scratch, problem->exact, terms, COUNT_OF(terms), run->fault);
    double length = brick_length(brick), size = 0;
    for (int face = -1; program && face < 6; face++) {
        double at[3], d[COUNT_OF(terms)];
        for (int axis = 0; axis < 3; axis++) {
            double t = face >= 0 && axis == face / 2 ? face % 2 : 0.29 + 0.17 * axis;
            at[axis] = brick.low.x[axis] + t * (brick.high.x[axis] - brick.low.x[axis]);
        }
        if (!program_run_with(program, 1, &(Point){at[0], at[1]},
                              (const double *[VARIABLE_COUNT]){[VARIABLE_Z] = &at[2]}, d,
                              run->fault))
            return false;
        size = face < 0 ? fabs(d[0]) + square(length) * fabs(d[4]) : size;
        if (face < 0 && pow(length, 4) * fabs(d[5]) > 1e-5 * size)
            warn(&run->result->warnings, "exact_violates_equation",
                 "f is not Δ² of exact, so \"error\" is not the error of the method. Leave f out.");
        if (face >= 0 && fabs(d[0]) + fabs(is_clamped(problem) ? length * d[1 + face / 2]
                                                               : square(length) * d[4]) >
                             1e-5 * size)
            warn(&run->result->warnings, "exact_violates_boundary",
                 "At (%g, %g, %g) exact misses the boundary conditions, so \"error\" is not the "
                 "error "
                 "of the method.",
                 at[0], at[1], at[2]);
    }
    return program != NULL;
}

static const SolidSpace *first_space(Run *run, Pool *pool) {
    const Problem *problem = &run->problem;
    const double *box = problem->domain.box;
    Brick brick = {{{box[0], box[1], box[2]}}, {{box[3], box[4], box[5]}}};
    double cells[3];
    box_cells(&problem->domain, &problem->mesh, cells);
    problem->graph->reach = vector_peak(6, box);
    const SolidMesh *mesh =
        solid_grid(pool, brick, (int[]){(int)cells[0], (int)cells[1], (int)cells[2]}, run->fault);
    const SolidSpace *space =
        mesh ? solid_space_create(pool, mesh, problem->degree, run->fault) : NULL;
    while (space && run_starts_too_coarse(run, space->inner_count))
        space = refine(pool, space, NULL, space->mesh->cell_count, 3, run->fault);
    return space && run_check_first_mesh(run, space->inner_count) &&
                   (!problem->exact.graph || check_exact_in_box(run, brick))
               ? space
               : NULL;
}

bool solve_in_space(Run *run) {
    SCOPED Pool pool = {0};
    const Problem *problem = &run->problem;
    Result *result = run->result;
    SolidLevel level = {first_space(run, &pool), .load = NAN, .compliance = NAN};
    if (!level.space || !solve_level(run, &pool, &level))
        return false;
    while (problem->adapt.enabled && run_has_room(run)) {
        SCOPED Pool finer = {0};
        const SolidSpace *next;
        run_enter(run, PHASE_MESH);
        if (!next_space(&finer, problem->adapt, &level, &next, run->fault))
            return false;
        if (!next)
            break;
        pool_free(&pool);
        pool_adopt(&pool, &finer);
        level.space = next;
        if (!solve_level(run, &pool, &level))
            return false;
    }
    run_enter(run, PHASE_REPORT);
    pool_adopt(run->pool, &pool);
    Brick brick = level.space->mesh->brick;
    result->area = brick_volume(brick);
    result->load = level.load;
    result->compliance = level.compliance;
    return run_report_field(run, (Field){.solid = level.space,
                                         .nets = level.nets,
                                         .function_count = max_int(1, run->problem.mode_count),
                                         .indicators = level.indicators});
}
