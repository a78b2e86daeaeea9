// From what the user gave to a whole problem: every default, and every check of one key against
// another. Settling a settled problem's values again changes nothing.
#pragma once

#include "core/problem/problem.h"

bool problem_settle(Problem *problem, Fault *fault);
