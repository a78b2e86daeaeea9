// The static plate: D Δ²u = f.
#pragma once

#include "core/problem/level.h"

// For a level that has its form.
bool solve_statics(Level *level, const Problem *problem, Warnings *warnings, Fault *fault);

// All that comes before the solver: the level's load, the held values in the zeroed u, and the
// right side b that is left. Both have all degrees of freedom.
bool pose_statics(Level *level, const Problem *problem, double *u, double *b, Warnings *warnings,
                  Fault *fault);

// Eᵀ(right side − A u), on all degrees of freedom. The level's own, if it has one.
const double *statics_residual(Pool *pool, const Level *level, Fault *fault);

// Energies are squares, and must neither overflow nor vanish.
bool check_magnitude(double force, const char *place, Fault *fault);
