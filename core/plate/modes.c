// Vibration, DΔ²u = λρu, and buckling, DΔ²u = −λΔu.
#include "core/plate/modes.h"

#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/plate/mixed.h"
#include "core/plate/rigid_modes.h"
#include "core/form/assemble.h"
#include "core/form/assemble.h"
#include "core/algebra/pencil.h"

bool modes_create(Pool *pool, const Problem *problem, Modes *modes, Fault *fault) {
    int count = problem->mode_count;
    *modes =
        (Modes){count, NEW(pool, double, count), NEW(pool, double, count),
                formula_compile(pool, problem->density, fault), problem->equation->has_inertia};
    return modes->density && !pool_exhausted(pool, fault);
}

Drive mode_drive(const Modes *modes, int mode, double rigidity) {
    double value = modes->values[mode] / rigidity;
    return (Drive){true, NULL, modes->density, modes->has_inertia ? value : 0,
                   modes->has_inertia ? 0 : value};
}

bool check_mode_count(const Problem *problem, int dofs, Fault *fault) {
    return dofs >= problem->mode_count || FAIL(fault, FAULT_INVALID, "/equation/count",
                                               "The mesh has %d unknowns, too few for %d modes. "
                                               "Take a finer mesh, or ask for fewer.",
                                               dofs, problem->mode_count);
}

// Why the pencil is not semidefinite, or has other zeros than its rigid modes. False.
static bool explain_failure(const Level *level, const Problem *problem, double shift,
                            Fault *fault) {
    if (shift == 0 || level->form->least_a <= 1)
        return explain_indefinite(level, problem, fault);
    return FAIL(fault, FAULT_NOT_CONVERGED, "/equation",
                "Round-off mixes the plate's rigid motions with its vibrations: the density, or "
                "the size of its parts or cells, varies too much. Lessen the contrast, solve "
                "separate parts one by one, or support the plate.");
}

static bool build_pencil(Pool *pool, Level *level, const Problem *problem, const Sparse *b,
                         double shift, Pencil *pencil, Fault *fault) {
    SCOPED Pool assembly = {0};
    double started = clock_seconds();
    Sparse *a = form_matrix(&assembly, level->form, fault);
    if (!a)
        return false;
    level->solver.assembly_seconds += clock_seconds() - started;
    sparse_add_matrix(a, shift, b);
    *pencil = (Pencil){inverse_operator(pool, a, fault), matrix_operator(b), .shift = shift};
    if (!pencil->inverse.apply)
        return fault->kind == FAULT_NOT_POSITIVE_DEFINITE &&
               explain_failure(level, problem, shift, fault);
    pencil->accurate = form_operator(pool, level->form, fault);
    return pencil->accurate.apply != NULL;
}

bool find_modes(Level *level, const Problem *problem, const Sparse *b, double *vectors,
                Fault *fault) {
    SCOPED Pool scratch = {0};
    Modes *modes = &level->modes;
    RigidModes rigid;
    Pencil pencil;
    if (!find_rigid_modes(level, b, &rigid, fault) ||
        !build_pencil(&scratch, level, problem, b, rigid.shift, &pencil, fault) ||
        !least_modes(pencil, modes->count, modes->values, vectors, &level->solver.iterations,
                     fault))
        return false;
    return settle_rigid_modes(rigid, modes) || explain_failure(level, problem, rigid.shift, fault);
}

static bool solve(Level *level, const Problem *problem, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    Modes *modes = &level->modes;
    size_t n = (size_t)space->free_count, size = (size_t)broken_size(space->broken);
    double *vectors = NEW(&scratch, double, n * problem->mode_count),
           *u = NEW(&scratch, double, space->dof_count);
    level->nets = NEW(&level->pool, double, size * problem->mode_count);
    if (pool_exhausted(&scratch, fault) || !modes_create(&level->pool, problem, modes, fault))
        return false;
    double started = clock_seconds();
    const Sparse *b = modes->has_inertia
                          ? mass_assemble(&scratch, space, space->free_count, modes->density, fault)
                          : gradient_assemble(&scratch, space, space->free_count, fault);
    level->solver =
        (SolverReport){DIRECT_SOLVER.name, .assembly_seconds = clock_seconds() - started};
    if (!b || !find_modes(level, problem, b, vectors, fault))
        return false;
    for (int j = 0; j < modes->count; j++) {
        vector_copy((int)n, vectors + j * n, u);
        space_expand(space, u, level->nets + j * size);
        if (level->floats)
            broken_remove_mean(space->broken, level->nets + j * size);
        modes->weights[j] = modes->values[j] > 0 ? 1 / modes->values[j] : 0;
    }
    return true;
}

// The sum over the modes, so that it does not depend on the basis of a multiple eigenvalue's space.
static bool estimate(Level *level, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = level->space->broken;
    int cell_count = broken->mesh->cell_count;
    double *own = NEW(&scratch, double, cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int j = 0; j < level->modes.count; j++) {
        size_t start = (size_t)j * broken_size(broken);
        Drive drive = mode_drive(&level->modes, j, 1);
        vector_zero(cell_count, own);
        if (level->moments
                ? !mixed_indicators(level->form, level->boundary, drive, level->nets + start,
                                    level->moments + start, own, fault)
                : !residual_indicators(level->form, level->boundary, drive, level->nets + start,
                                       own, fault))
            return false;
        vector_add(cell_count, level->modes.weights[j], own, level->indicators);
    }
    return true;
}

static const Procedure PRIMAL = {solve, estimate}, MIXED_MODES = {solve_mixed_modes, estimate};

const Equation VIBRATION = {"vibration", true, true, .primal = &PRIMAL, &MIXED_MODES};
const Equation BUCKLING = {"buckling", true, false, .primal = &PRIMAL, &MIXED_MODES};
