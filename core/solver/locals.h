// The matrices on cells and edges of what the kernels do not take: coefficients that vary, and
// springs on lines and at points. A patch that meets one of them is like no other.
#pragma once

#include "core/form/form.h"

typedef struct {
    double **of_cell, **of_edge; // each may be NULL, and so may each entry
} Locals;

bool locals_create(Pool *pool, const Form *form, Locals *locals, Fault *fault);

// It adds to the kernels' matrix on the cell's net.
static inline const double *cell_local(Locals locals, int cell) {
    return locals.of_cell ? locals.of_cell[cell] : NULL;
}

// It takes the place of the kernels' matrix, on the coefficients near the edge.
static inline const double *edge_local(Locals locals, int edge) {
    return locals.of_edge ? locals.of_edge[edge] : NULL;
}

// Does some coefficient of the matrix vary within a cell?
static inline bool operator_varies(const TermList *terms) {
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->role == OPERATOR && term_varies(term))
            return true;
    return false;
}
