// Derivatives of the Bernstein basis on the reference cell, worked out once for all cells.
// A reference Hessian is the triple (∂ξξ, ∂ξη, ∂ηη).
#pragma once

#include "core/element/bernstein.h"
#include "core/element/quadrature.h"

typedef struct {
    double gradient[2][MAX_NEAR], hessian[3][MAX_NEAR]; // of the functions near the side
} SideRows;

typedef struct {
    CellRule rule;   // exact for products of Hessians
    double *hessian; // [point][3][function]
    double *stiffness; // [pair a ≤ b][function][function]: the mean of HₐH_b, plus H_bHₐ if a < b
    SideRows *side; // [side][point of the line rule]
} Tables;

Tables *tables_create(Pool *pool, const Bernstein *basis, const LineRule *line, Fault *fault);

// The Hessians in x and y of the three unit reference Hessians.
static inline void unit_hessians(const CellMap *map, Tensor *unit) {
    Point a = map->gradient[0], b = map->gradient[1];
    unit[0] = (Tensor){a.x * a.x, a.x * a.y, a.y * a.y};
    unit[1] = (Tensor){2 * a.x * b.x, a.x * b.y + a.y * b.x, 2 * a.y * b.y};
    unit[2] = (Tensor){b.x * b.x, b.x * b.y, b.y * b.y};
}
