// The scalars that a field offers at each point.
#pragma once

#include "core/problem/field.h"

enum { QUANTITY_COUNT = 15, INDICATOR = QUANTITY_COUNT, ALL_QUANTITIES = -1 };

// The last, "indicator", is η(T): one value for each cell.
extern const char *const QUANTITY_NAMES[QUANTITY_COUNT + 1];

bool has_quantity(const Field *field, int quantity);

// A field's components on one cell of a plane mesh.
typedef struct {
    const Field *field;
    const Bernstein *basis;
    Derivatives derivatives[2];
} CellField;

void cell_field(const Field *field, int cell, CellField *on_cell);

// Those that the field lacks are meaningless.
void quantities_at(const CellField *on_cell, Point reference, double *values);

// Fails, with those that there are, if the field has none of this name.
bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault);
