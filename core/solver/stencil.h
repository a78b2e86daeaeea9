// The cells around a vertex, and the rows that they give its patch.
#pragma once

#include "core/base/lanes.h"
#include "core/solver/locals.h"

enum {
    MAX_FAN = 24,                           // cells at a vertex
    MAX_AROUND = MAX_FAN + MAX_FAN,         // those and their neighbours
    MAX_COLUMNS = MAX_AROUND * MAX_NET / 2, // that a patch's rows reach
    COLUMNS_AT_ONCE = 2,
};

// A coefficient of one of the cells around a vertex.
typedef struct {
    uint8_t cell, index;
} NetEntry;

// What similar patches share. The first columns are the patch's own unknowns. Both matrices are
// held by columns, and padded with zeros to multiples of LANES rows and COLUMNS_AT_ONCE columns.
typedef struct {
    int size, columns;
    NetEntry *sources;      // of the columns
    double *rows, *inverse; // size × columns, and the inverse of its leading square
} Stencil;

// The fan comes first, counterclockwise; then the neighbours across its rim.
typedef struct {
    int vertex, fan, count;
    int cell[MAX_AROUND];
    uint8_t turn[MAX_AROUND]; // in the fan the vertex's corner; beyond it the side on the rim
} Around;

// With rows for a scale of 1.
Stencil *stencil_create(Pool *pool, const Form *form, Locals locals, const Around *around,
                        double scale, Fault *fault);
