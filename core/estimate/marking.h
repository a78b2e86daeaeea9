// Chooses the cells to refine.
#pragma once

#include "core/base/select.h"
#include "core/form/boundary.h"

typedef struct {
    Keyed *cells; // the marked ones first; the key is minus the share of η²
    int count;    // marked
    bool limited; // did cells that are too small to cut hold much of the estimate?
} Marking;

// Dörfler: a smallest set with θ times the sum of η²(T), among the cells that can still be cut
// and are wider than `least_width`.
bool mark_cells(Pool *pool, const Boundary *boundary, const double *indicators, double theta,
                double least_width, Marking *marking, Fault *fault);

// Puts the fewest cells with θ of the estimate first, and returns their number. The keys are
// −η²(T).
int gather_bulk(Keyed *cells, int count, double theta);

// Keeps the `count` greatest of the marked cells.
void marking_shrink(Marking *marking, int count);

// Halves every side of the marked cells.
Mesh *refine_marked(Pool *pool, const Mesh *mesh, const Marking *marking, Fault *fault);
