#include "core/solver/solver.h"

static bool solve_by_fastest(const PlateForm *form, const SolverOptions *options, const double *b,
                             double *u, SolverReport *report, Fault *fault) {
    return DIRECT_SOLVER.solve(form, options, b, u, report, fault);
}

const Solver AUTOMATIC_SOLVER = {"auto", solve_by_fastest};

const Solver *const SOLVERS[] = {&AUTOMATIC_SOLVER, &DIRECT_SOLVER, NULL};
