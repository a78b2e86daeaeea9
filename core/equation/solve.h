// The core's front door: solve, estimate, mark, refine; then report.
#pragma once

#include "core/equation/problem.h"
#include "core/equation/result.h"

// `notify` is called as each phase begins; the result holds the history so far.
typedef struct {
    void (*notify)(void *context, Phase phase, const Result *result); // may be NULL
    void *context;
    ConstantsCache constants;
} Observer;

// The result lives in `pool`. The problem's graph gains the derivatives that are needed.
Result *problem_solve(Pool *pool, const Problem *problem, Observer observer, Fault *fault);
