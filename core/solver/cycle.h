// Multigrid cycles for c0ip of one degree. Each mesh has its own form, not the Galerkin product.
// Vectors have all degrees of freedom, with zeros at the held ones.
#pragma once

#include "core/algebra/operator.h"
#include "core/solver/coarsen.h"
#include "core/solver/patches.h"
#include "core/solver/solver.h"

// One mesh of the hierarchy.
typedef struct Tier {
    const Form *form;
    const SolverOptions *options;
    struct Tier *coarser; // NULL on the last, where `inverse` solves
    const Coarsening *coarsening;
    const Patches *patches;
    Operator inverse; // on the unknowns: of the matrix, or of the Laplacian for that smoother
    double damping;
    int steps; // of smoothing, before and after
    double *b, *x, *residual;
} Tier;

Tier *tiers_create(Pool *pool, const Form *form, const SolverOptions *options, Fault *fault);

// Improves x as a solution of A x = b.
bool run_cycle(Tier *tier, const double *b, double *x, Fault *fault);

// One cycle from zero.
Operator cycle_operator(Tier *tier);

// The matrix, on any tier but the last.
Operator tier_operator(Tier *tier);

// The factor by which one cycle shrinks the worst error, in the energy norm.
bool measure_contraction(Tier *tier, double *contraction, Fault *fault);
