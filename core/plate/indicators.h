#pragma once

#include "core/problem/equation.h"

// The linear plate's indicators, for any method. Those of modes are summed, so that they do not
// depend on the basis of a multiple eigenvalue's space.
bool estimate_plate(Run *run, Level *level);
