// The scalars that a field offers at each point.
#pragma once

#include "core/equation/field.h"

enum { QUANTITY_COUNT = 9, INDICATOR = QUANTITY_COUNT, ALL_QUANTITIES = -1 };

// The last, "indicator", is η(T): one value for each cell.
extern const char *const QUANTITY_NAMES[QUANTITY_COUNT + 1];

// How many of the quantities, from the first, the field has: a solid only u, and stresses need a
// thickness.
int quantity_count(const Field *field);

void quantities_at(const Field *field, Jet jet, double *values);

// Fails, with those that there are, if the field has none of this name.
bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault);
