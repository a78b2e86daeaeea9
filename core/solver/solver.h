// Ways to solve A u = b for a plate's form. A solver gets the form, not a matrix: through it, it
// reaches the space and the coarser meshes, and assembles what it needs.
#pragma once

#include "core/form/plate.h"

typedef struct Solver Solver;

typedef struct {
    const Solver *solver;
    double tolerance; // relative, in the energy norm
} SolverOptions;

#define DEFAULT_SOLVER_TOLERANCE 1e-12

typedef struct {
    const char *type; // the solver that did the work
    int iterations;
    double assembly_seconds;
} SolverReport;

struct Solver {
    const char *name;
    // b and u are on the unknowns, of which there is at least one. It never succeeds unconverged.
    bool (*solve)(const PlateForm *form, const SolverOptions *options, const double *b, double *u,
                  SolverReport *report, Fault *fault);
};

extern const Solver AUTOMATIC_SOLVER, DIRECT_SOLVER;

// Ends with NULL.
extern const Solver *const SOLVERS[];
