// Finds the parts of a formula that act only on a line or at a point, as 1000*(x == 0.5) does.
#pragma once

#include "core/base/geometry.h"
#include "core/formula/graph.h"

typedef bool Accepts(const void *context, Point point);

// Is there such a point within `box` that the caller accepts? It is a search, not a proof: it gives
// up on formulas with hundreds of comparisons, and if memory is short.
bool formula_acts_on_a_line(Formula formula, Box box, Accepts *accepts, const void *context,
                            Point *found);
