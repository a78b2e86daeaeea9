// The core's front door: solve, estimate, mark, refine; then report.
#pragma once

#include "core/problem/problem.h"
#include "core/problem/result.h"

// `notify` is called as each phase begins, with the history so far, and `show` with each solution
// on the way. Either may be NULL.
typedef struct {
    void (*notify)(void *context, Phase phase, const Result *result);
    void (*show)(void *context, const Field *field);
    void *context;
    ConstantsCache constants;
} Observer;

// The result lives in `pool`. The problem's graph gains the derivatives that are needed.
Result *problem_solve(Pool *pool, const Problem *problem, Observer observer, Fault *fault);
