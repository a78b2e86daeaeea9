// A formula together with its derivatives up to order three.
#pragma once

#include "core/formula/program.h"

enum { SMOOTH_ORDERS = 4 };

typedef struct {
    Program *order[SMOOTH_ORDERS]; // output j of order n is ∂xⁿ⁻ʲ ∂yʲ
    double step;                   // that decides a kink; 0 if it has none
} Smooth;

Smooth *smooth_create(Pool *pool, Formula formula, Fault *fault);

// The order + 1 derivatives of one order at a point. A NULL function is zero.
bool smooth_at(const Smooth *function, int order, Point point, double *values, Fault *fault);

// Where to read its derivatives at a boundary point. A kink such as that of abs(x) may lie just
// there, and the plate's side of it counts.
static inline Point smooth_inside(const Smooth *function, Point point, Point inward) {
    bool has_kinks = function && function->step > 0;
    return has_kinks ? plus(point, times(function->step / norm(inward), inward)) : point;
}
