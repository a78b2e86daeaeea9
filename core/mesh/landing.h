// Where a side of the rim needs a vertex, so that figures can begin, end or cross there.
#pragma once

#include "core/mesh/figure.h"

// No leg outside this box matters to the side.
Box landing_box(Leg side);

// Of the points that the legs with these indices ask for, the nearest to the side's middle. False
// if there is none.
bool find_landing(Leg side, const Leg *legs, const int *indices, int count, double touching,
                  Point *at);
