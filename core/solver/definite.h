// Whether a plate's matrix is positive definite, for solvers that never factor it.
#pragma once

#include "core/algebra/operator.h"
#include "core/solver/solver.h"

// On the unknowns, and the same on every run.
void fill_with_noise(const Space *space, double *x);

// A load need not stir the mode that a compressed plate buckles in, but noise does. Until conjugate
// gradients meet a direction of no energy, they shrink no part of the residual along such a mode.
// So if they solve for noise, there is none.
bool check_definite(const Form *form, Operator matrix, Operator preconditioner, int max_steps,
                    Fault *fault);

// A structure's coarser forms may be indefinite where its own is not, or reach to where a formula
// has no valid value. Then the direct solver has the last word.
bool solve_or_factor(Solve *solve, const Form *form, const SolverOptions *options, const double *b,
                     double *u, SolverReport *report, Fault *fault);
