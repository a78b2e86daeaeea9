// Chooses the cells to refine.
#pragma once

#include "core/base/select.h"
#include "core/boundary/clash.h"
#include "core/mesh/locate.h"

typedef struct {
    Keyed *cells; // the marked ones first; the key is minus the share of η²
    int count;    // marked
    bool limited; // did cells that are too small to cut hold much of the estimate?
} Marking;

// Weighs η²(T) by a power of the distance from the points of infinite energy.
void discount_jumps(const Mesh *mesh, Clashes clashes, double *indicators);

// Weighs η²(T) so that the cells around the points become about half as wide as they would be.
bool favour_points(const Mesh *mesh, Hits hits, int degree, double *indicators, Fault *fault);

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
