#include "core/plate/modes.h"

#include "core/algebra/pencil.h"
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/operators.h"
#include "core/form/springs.h"
#include "core/plate/rigid_modes.h"
#include "core/problem/prepare.h"

// Why the pencil is not semidefinite, or has other zeros than its rigid modes. False.
static bool explain_failure(const Level *level, const Problem *problem, double shift,
                            Fault *fault) {
    if (shift == 0 || level->form->least_a <= 1 || is_compressed(level->form))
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
    *pencil = (Pencil){inverse_operator(pool, a, fault), matrix_operator(b), .shift = shift,
                       .crowded = springs_of(level->form) != NULL};
    if (!pencil->inverse.apply)
        return fault->kind == FAULT_NOT_POSITIVE_DEFINITE &&
               explain_failure(level, problem, shift, fault);
    pencil->accurate = form_operator(pool, level->form, fault);
    return pencil->accurate.apply != NULL;
}

// A foundation under all the plate adds about k/ρ to every eigenvalue, which crowds them. Sets the
// shift that takes most of that off again, if there is one.
static bool find_foundation_shift(const Level *level, const Problem *problem, const Sparse *mass,
                                  double *shift, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->space->mesh;
    double least_k = INFINITY, ratio = INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        least_k = lesser(least_k, foundation_range(level->form, cell).low);
    if (least_k == 0 || !problem->equation->has_inertia)
        return true;
    const Sparse *soil =
        term_matrix(&scratch, level->space, mass_term(least_k, (Formula){0}), mass->size, fault);
    if (!soil)
        return false;

    for (int dof = 0; dof < mass->size; dof++)
        ratio = lesser(ratio, soil->value[soil->start[dof]] / mass->value[mass->start[dof]]);
    double bending = TYPICAL_EIGENVALUE * problem->material.rigidity /
                     (least_k * pow(box_diameter(mesh->box), 4));
    *shift = lesser(0, ratio * (greater(1e-7, bending) - 1));
    return true;
}

// Under a thrust that need not be a compression everywhere.
static bool find_buckling_modes(Level *level, const Problem *problem, const Sparse *b,
                                double *vectors, Fault *fault) {
    SCOPED Pool scratch = {0};
    Modes *modes = &level->modes;
    const Sparse *a = form_matrix(&scratch, level->form, fault);
    Operator accurate = a ? form_operator(&scratch, level->form, fault) : (Operator){0};
    int found = 0;
    if (!accurate.apply || !least_positive_modes(a, b, accurate, modes->count, modes->values,
                                                 vectors, &found, &level->solver.iterations, fault))
        return false;
    if (found == 0)
        return FAIL(
            fault, FAULT_ILL_POSED, "/equation/thrust",
            "No positive multiple of this thrust buckles the plate on this mesh. Compression is "
            "positive here; if only a small part is compressed, take a finer mesh.");
    return found == modes->count || FAIL(fault, FAULT_INVALID, "/equation/count",
                                         "On this mesh the thrust has only %d positive buckling "
                                         "factors. Ask for fewer, or take a finer mesh.",
                                         found);
}

bool find_modes(Level *level, const Problem *problem, const Sparse *b, double *vectors,
                Fault *fault) {
    if (problem->thrust.of[0].graph)
        return find_buckling_modes(level, problem, b, vectors, fault);
    SCOPED Pool scratch = {0};
    Modes *modes = &level->modes;
    RigidModes rigid;
    Pencil pencil;
    double lowered = 0;
    if (!find_rigid_modes(level, problem, b, &rigid, fault) ||
        !find_foundation_shift(level, problem, b, &lowered, fault))
        return false;
    bool is_lowered =
        lowered < 0 && build_pencil(&scratch, level, problem, b, lowered, &pencil, &(Fault){0});
    if ((!is_lowered && !build_pencil(&scratch, level, problem, b, rigid.shift, &pencil, fault)) ||
        !least_modes(pencil, modes->count, modes->values, vectors, &level->solver.iterations,
                     fault))
        return false;
    return (settle_rigid_modes(rigid, modes) && modes->values[0] >= 0) ||
           explain_failure(level, problem, rigid.shift, fault);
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
    FormTerm term = mode_term(&scratch, problem, 1);
    const Sparse *b = pool_exhausted(&scratch, fault)
                          ? NULL
                          : term_matrix(&scratch, space, term, space->free_count, fault);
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
