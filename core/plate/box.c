#include "core/plate/box.h"

#include "core/base/vector.h"
#include "core/plate/mixed.h"
#include "core/plate/statics.h"
#include "core/problem/prepare.h"
#include "core/solid/forms.h"

static bool build_system(Pool *pool, const SolidSpace *space, bool clamped, MixedSystem *system,
                         Fault *fault) {
    bool *supported = NEW(pool, bool, space->dof_count);
    *system = (MixedSystem){solid_stiffness(pool, space, space->dof_count, fault),
                            solid_mass(pool, space, space->dof_count, (Formula){0}, fault),
                            space->inner_count, supported, brick_length(space->mesh->brick)};
    for (int i = space->inner_count; supported && i < space->dof_count; i++)
        supported[i] = !clamped;
    return system->stiffness && system->mass && !pool_exhausted(pool, fault);
}

static bool solve_for_load(Run *run, Level *level, MixedSystem system, double *u, double *w) {
    SCOPED Pool scratch = {0};
    Fault *fault = run->fault;
    int n = level->solid->dof_count;
    double *load = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault) || !solid_load(level->solid, level->drive, load, fault) ||
        !check_magnitude(vector_peak(n, load), level->drive->place, fault))
        return false;
    MixedSolver *solver = system.inner_count > 0 ? mixed_factor(&scratch, system, fault) : NULL;
    if (system.inner_count > 0 && (!solver || !mixed_solve(solver, load, NULL, u, w, fault)))
        return false;
    run->result->load = vector_dot_pairwise(n, load, NULL);
    run->result->compliance = vector_dot_pairwise(n, load, u);
    return true;
}

static bool solve_for_modes(Run *run, Level *level, MixedSystem system, double *u, double *w) {
    SCOPED Pool scratch = {0};
    const Sparse *b =
        run->problem.equation->has_inertia
            ? solid_mass(&scratch, level->solid, level->dofs, run->problem.density, run->fault)
            : sparse_leading(&scratch, system.stiffness, level->dofs, run->fault);
    return b && mixed_modes(system, b, &level->modes, u, w, &level->solver.iterations, run->fault);
}

bool solve_in_box(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    const SolidSpace *space = level->solid;
    bool has_modes = problem->mode_count > 0;
    size_t count = (size_t)max_int(1, problem->mode_count), n = (size_t)space->dof_count;
    size_t size = (size_t)level->cells * space->basis.size;
    double *u = NEW(&scratch, double, n *count), *w = NEW(&scratch, double, n *count);
    level->nets = NEW(&level->pool, double, size *count);
    level->moments = NEW(&level->pool, double, size *count);
    if (!has_modes)
        level->drive = formula_compile(&level->pool, problem->loading.f, run->fault);
    MixedSystem system;
    if ((has_modes ? !prepare_modes(level, problem, run->fault) : !level->drive) ||
        pool_exhausted(&level->pool, run->fault) ||
        !build_system(&scratch, space, rule_support(&problem->rules, 0) == CLAMPED, &system,
                      run->fault))
        return false;
    level->solver = (SolverReport){DIRECT_SOLVER.name, 1,
                                   .assembly_seconds = clock_seconds() - run->phase_began};
    if (!(has_modes ? solve_for_modes : solve_for_load)(run, level, system, u, w))
        return false;
    if (program_is_piecewise(level->drive))
        warn(&run->result->warnings, "load_not_resolved",
             "In a box, cells are not cut along a formula's jumps. It is integrated well only if "
             "they lie on the mesh's faces.");
    for (size_t j = 0; j < count; j++) {
        solid_expand(space, u + j * n, level->nets + j * size);
        solid_expand(space, w + j * n, level->moments + j * size);
    }
    return true;
}
