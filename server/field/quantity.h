// The names of what a field offers, at each point or on each cell.
#pragma once

#include "core/problem/quantities.h"

// After those at points come η(T) and the degree: one value for each cell.
enum { INDICATOR = QUANTITY_COUNT, CELL_DEGREE, NAMED_QUANTITIES, ALL_QUANTITIES = -1 };

extern const char *const QUANTITY_NAMES[NAMED_QUANTITIES];

// A bit for each that the field has.
unsigned named_quantities(const Field *field);

double cell_quantity(const Field *field, int quantity, int cell);

// Fails, with those that there are, if the field has none of this name.
bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault);
