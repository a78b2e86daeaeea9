// The discrete eigenvalue problem of a level that has its form, and room from modes_create.
#pragma once

#include "core/problem/level.h"
#include "core/algebra/sparse.h"

// Sets the level's eigenvalues of A x = λ B x, and writes their B-orthonormal vectors of unknowns
// one after the other.
bool find_modes(Level *level, const Problem *problem, const Sparse *b, double *vectors,
                Fault *fault);
