// The factor of the rounded matrix is off by ε/h⁴, so it serves as the preconditioner of the
// accurate form. Two steps are usual.
#include "core/algebra/cg.h"
#include "core/base/clock.h"
#include "core/form/assemble.h"
#include "core/form/operators.h"
#include "core/solver/solver.h"

static bool solve(const Form *form, const SolverOptions *options, const double *b, double *u,
                  SolverReport *report, Fault *fault) {
    SCOPED Pool scratch = {0}, assembly = {0};
    double started = clock_seconds();
    const Sparse *matrix = form_matrix(&assembly, form, fault);
    if (!matrix)
        return false;
    *report = (SolverReport){DIRECT_SOLVER.name, .assembly_seconds = clock_seconds() - started};
    Operator inverse = inverse_operator(&scratch, matrix, fault);
    pool_free(&assembly);
    if (!inverse.apply)
        return false;
    Operator accurate = form_operator(&scratch, form, fault);
    return accurate.apply && conjugate_gradients(accurate, inverse, b, u,
                                                 (Stopping){options->tolerance, .max_steps = 50},
                                                 &report->iterations, fault);
}

const Solver DIRECT_SOLVER = {"direct", .solve = solve};
