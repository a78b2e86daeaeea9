// The static plate: D Δ²u = f.
#pragma once

#include "core/problem/level.h"

// Eᵀ(right side − A u), on all degrees of freedom. The level's own, if it has one.
const double *biharmonic_residual(Pool *pool, const Level *level, Fault *fault);

// Energies are squares, and must neither overflow nor vanish.
bool check_magnitude(double force, const char *place, Fault *fault);
