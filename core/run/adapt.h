// From one level to the next.
#pragma once

#include "core/problem/level.h"

// With less room than this below max_dofs, one more solve would gain too little.
#define NEARLY_FULL 0.85

// Refining `marked` cells took the unknowns from `now` to `dofs`, past the limit. About this many
// should just fit.
static inline int marks_that_fit(int marked, int now, int dofs, int limit) {
    return (int)(0.95 * marked * (limit - now) / (dofs - now));
}

// Prepares the level after `level`, or leaves next->space NULL if the sequence ends here.
bool next_level(Pool *pool, const Problem *problem, const Level *level, Level *next,
                Warnings *warnings, Fault *fault);
