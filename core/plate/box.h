// The mixed method on a box, with one kind of face and D = 1.
#pragma once

#include "core/problem/equation.h"

// Statics or modes.
bool solve_in_box(Run *run, Level *level);
