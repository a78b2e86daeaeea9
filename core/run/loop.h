// The core's front door: solve, estimate, mark, refine; then report.
#pragma once

#include "core/problem/equation.h"

// The result lives in `pool`. The problem's graph gains the derivatives that are needed.
Result *problem_solve(Pool *pool, const Problem *problem, Observer observer, Fault *fault);
