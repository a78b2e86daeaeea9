// The method of Ciarlet and Raviart.
#pragma once

#include "core/algebra/saddle.h"
#include "core/problem/equation.h"

bool solve_mixed_statics(Run *run, Level *level);
bool solve_mixed_modes(Run *run, Level *level);

// Refuses edges that it cannot express, and domains on which it converges to another solution.
bool check_mixed(const Problem *problem, const Boundary *boundary, Warnings *warnings,
                 Fault *fault);

// In any dimension, for D = 1. `b` is on the inner degrees of freedom; u and w get each mode on
// all.
bool mixed_modes(MixedSystem system, const Sparse *b, Modes *modes, double *u, double *w,
                 int *solves, Fault *fault);
