// The least eigenvalues of A x = λ B x, where A is the plate's form.
#pragma once

#include "core/algebra/sparse.h"
#include "core/problem/equation.h"

bool solve_modes(Run *run, Level *level);

// For a level that has its form, and room from prepare_modes. Sets its eigenvalues, and writes
// their B-orthonormal vectors of unknowns one after the other.
bool find_modes(Level *level, const Problem *problem, const Sparse *b, double *vectors,
                Fault *fault);
