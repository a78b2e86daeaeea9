// What a field needs of a structure to give moments and stresses.
#pragma once

#include "core/problem/field.h"
#include "core/problem/level.h"
#include "core/problem/problem.h"

// Leaves it NULL if the problem's material is all that they need.
bool find_makeup(Pool *pool, const Problem *problem, const Level *level, const Makeup **makeup,
                 Fault *fault);
