// The least and the greatest value of each quantity of a plate, between the nodes too.
#pragma once

#include "core/problem/result.h"

// Right to about a millionth of the quantity's size. Where a quantity jumps,
// each side counts. `maximum` is the field's.
bool find_extremes(const Field *field, Maximum maximum, Extremes *extremes, Fault *fault);
