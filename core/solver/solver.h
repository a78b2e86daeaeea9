// Ways to solve A u = b for a plate's form. A solver gets the form, not a matrix: through it, it
// reaches the space and the coarser meshes, and assembles what it needs.
#pragma once

#include "core/form/form.h"

typedef struct Solver Solver;

typedef enum { CYCLE_VARIABLE, CYCLE_V, CYCLE_W } Cycle;
typedef enum { SMOOTHER_PATCH, SMOOTHER_POISSON, SMOOTHER_RICHARDSON } Smoother;

typedef struct {
    const Solver *solver;
    double tolerance; // relative, in the energy norm
    int max_steps;    // of conjugate gradients
    Cycle cycle;
    Smoother smoother;
    int steps; // of smoothing, before and after
    bool measures_contraction;
    bool has_fallback; // so multigrid may give up where it would be slow
} SolverOptions;

#define DEFAULT_SOLVER_TOLERANCE 1e-12

typedef struct {
    const char *type; // the solver that did the work
    int iterations;
    double assembly_seconds;
    bool has_contraction;
    double contraction;
} SolverReport;

// b and u are on the unknowns, of which there is at least one. It never succeeds unconverged.
typedef bool Solve(const Form *form, const SolverOptions *options, const double *b, double *u,
                   SolverReport *report, Fault *fault);

struct Solver {
    const char *name;
    Solve *solve;
    bool needs_hierarchy; // see hierarchy_takes. Without a coarser mesh it solves directly.
};

extern const Solver AUTOMATIC_SOLVER, DIRECT_SOLVER, MULTIGRID_SOLVER, SCHWARZ_SOLVER;
extern const SolverOptions DEFAULT_SOLVER;

// What multigrid and Schwarz take: bending and other linear terms without a weight, for one
// function.
bool hierarchy_takes(const Element *element, bool one_degree, const TermList *terms);

// Each ends with NULL.
extern const Solver *const SOLVERS[];
extern const char *const CYCLE_NAMES[], *const SMOOTHER_NAMES[];
