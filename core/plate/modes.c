#include "core/plate/modes.h"

#include "core/algebra/pencil.h"
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/operators.h"
#include "core/plate/rigid_modes.h"
#include "core/problem/prepare.h"

FormTerm mode_term(const Problem *problem, double factor) {
    return problem->equation->has_inertia ? mass_term(factor, problem->density)
                                          : gradient_term(factor);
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
    if (!find_rigid_modes(level, problem, b, &rigid, fault) ||
        !build_pencil(&scratch, level, problem, b, rigid.shift, &pencil, fault) ||
        !least_modes(pencil, modes->count, modes->values, vectors, &level->solver.iterations,
                     fault))
        return false;
    return settle_rigid_modes(rigid, modes) || explain_failure(level, problem, rigid.shift, fault);
}

bool solve_modes(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Fault *fault = run->fault;
    const Space *space = level->space;
    Modes *modes = &level->modes;
    size_t n = (size_t)space->free_count, size = (size_t)broken_size(space->broken);
    double *vectors = NEW(&scratch, double, n * problem->mode_count),
           *u = NEW(&scratch, double, space->dof_count);
    level->nets = NEW(&level->pool, double, size * problem->mode_count);
    if (pool_exhausted(&scratch, fault) || !prepare_modes(level, problem, fault))
        return false;
    double started = clock_seconds();
    const Sparse *b = term_matrix(&scratch, space, mode_term(problem, 1), space->free_count, fault);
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
