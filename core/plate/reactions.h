#pragma once

#include "core/problem/level.h"
#include "core/problem/result.h"

// The figures of the rules, the supports and the foundation. Their reactions and the load sum to
// zero; without a residual they are NaN.
bool find_reactions(Pool *pool, const Structure *structure, const Level *level,
                    const double *residual, Result *result, Fault *fault);

// Its part for all that is elastic. `forces` has one for each bearer: see bearers.h.
bool add_spring_forces(const Structure *structure, const Level *level, double *forces,
                       Fault *fault);
