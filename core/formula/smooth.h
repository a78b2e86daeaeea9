// A formula together with its derivatives up to order three.
#pragma once

#include "core/formula/program.h"

enum { SMOOTH_ORDERS = 4 };

typedef struct {
    Program *order[SMOOTH_ORDERS]; // output j of order n is ∂xⁿ⁻ʲ ∂yʲ
} Smooth;

Smooth *smooth_create(Pool *pool, Formula formula, Fault *fault);

// The order + 1 derivatives of one order at a point. A NULL function is zero.
bool smooth_at(const Smooth *function, int order, Point point, double *values, Fault *fault);
