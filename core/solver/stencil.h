// The cells around a vertex, and the rows that they give its patch.
#pragma once

#include "core/solver/patches.h"

// The fan comes first, counterclockwise; then the neighbours across its rim.
typedef struct {
    int vertex, fan, count;
    int cell[MAX_AROUND];
    uint8_t turn[MAX_AROUND]; // in the fan the vertex's corner; beyond it the side on the rim
} Around;

// With rows for a scale of 1.
Stencil *stencil_create(Pool *pool, const Form *form, const Around *around, double scale,
                        Fault *fault);
