// What prescribed deflections and slopes ask at the vertices.
#pragma once

#include "core/boundary/clash.h"

// For each vertex its value, if that is held, and a gradient that meets all its straight edges'
// conditions. Where they contradict each other there is a clash.
const Jet *find_held_jets(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault);

// Those clashes if there are supports or prescribed values, and else those of the rules' data.
bool find_all_clashes(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault);
