// Interval arithmetic, rounded outward. A range holds the true results and the computed ones,
// wherever they are defined. It may be far too wide.
#pragma once

#include "core/base/geometry.h"
#include "core/base/lanes.h"
#include "core/formula/op.h"

#include <float.h>

typedef struct {
    double low, high; // either may be infinite
} Interval;

#define WHOLE_LINE ((Interval){-INFINITY, INFINITY})

// Results below this may have lost all their digits to underflow.
#define UNDERFLOW 1e-290

// The relative error of one operation. The C library's functions are within a few units of the last
// place, and a power may be a product of 16 factors.
static inline double op_rounding(Op op) {
    switch (op) {
    case OP_NEGATE:
    case OP_ABS:
    case OP_SIGN:
    case OP_FLOOR:
    case OP_EXCEEDS:
    case OP_IF: return 0;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_MULTIPLY:
    case OP_DIVIDE:
    case OP_SQRT: return 2 * DBL_EPSILON;
    default: return 16 * DBL_EPSILON;
    }
}

static inline Interval interval_around(double middle, double radius) {
    if (isnan(middle) || !(radius < INFINITY))
        return WHOLE_LINE;
    double room = radius > 0 ? radius + DBL_EPSILON * (fabs(middle) + radius) : 0;
    return (Interval){middle - room, middle + room};
}

static inline Interval interval_hull(Interval a, Interval b) {
    return (Interval){lesser(a.low, b.low), greater(a.high, b.high)};
}

static inline double interval_width(Interval a) {
    return a.high - a.low < INFINITY ? a.high - a.low : INFINITY;
}

static inline bool interval_has_zero(Interval a) {
    return a.low <= 0 && a.high >= 0;
}

// The least and the greatest absolute value.
static inline double interval_least(Interval a) {
    return interval_has_zero(a) ? 0 : lesser(fabs(a.low), fabs(a.high));
}

static inline double interval_greatest(Interval a) {
    return greater(fabs(a.low), fabs(a.high));
}

static inline Interval interval_magnitude(Interval a) {
    return (Interval){interval_least(a), interval_greatest(a)};
}

static inline bool interval_is_zero(Interval a) {
    return a.low == 0 && a.high == 0;
}

INLINED Interval spanning(double a, double b) {
    return isnan(a) || isnan(b) ? WHOLE_LINE : (Interval){lesser(a, b), greater(a, b)};
}

// In proportion to each end, so that no end changes its sign.
INLINED Interval outward(Interval a, double rounding) {
    return (Interval){a.low * (1 - copysign(rounding, a.low)),
                      a.high * (1 + copysign(rounding, a.high))};
}

// An end near zero may have lost its digits and its sign. The flags say which signs are possible.
INLINED Interval above_underflow(Interval a, bool negative, bool positive) {
    if (fabs(a.low) < UNDERFLOW)
        a.low = negative ? -UNDERFLOW : 0;
    if (fabs(a.high) < UNDERFLOW)
        a.high = positive ? UNDERFLOW : 0;
    return a;
}

// An infinite end is never reached, so 0 · ∞ is 0.
INLINED double end_product(double a, double b) {
    double product = a * b;
    return isnan(product) ? 0 : product;
}

INLINED Interval product_range(Interval a, Interval b) {
    double p = end_product(a.low, b.low), q = end_product(a.low, b.high);
    double r = end_product(a.high, b.low), s = end_product(a.high, b.high);
    return above_underflow(
        (Interval){lesser(lesser(p, q), lesser(r, s)), greater(greater(p, q), greater(r, s))},
        (a.low < 0 && b.high > 0) || (a.high > 0 && b.low < 0),
        (a.low < 0 && b.low < 0) || (a.high > 0 && b.high > 0));
}

// For all but sums and products.
Interval function_range(Op op, Interval a, Interval b, Interval c);

// As op_value.
INLINED Interval op_range(Op op, Interval a, Interval b, Interval c) {
    switch (op) {
    case OP_ADD: return outward(spanning(a.low + b.low, a.high + b.high), op_rounding(op));
    case OP_SUBTRACT: return outward(spanning(a.low - b.high, a.high - b.low), op_rounding(op));
    case OP_MULTIPLY: return outward(product_range(a, b), op_rounding(op));
    default: return function_range(op, a, b, c);
    }
}

// Narrower than a · a, whose factors do not know of each other.
INLINED Interval interval_square(Interval a) {
    return op_range(OP_MULTIPLY, interval_magnitude(a), interval_magnitude(a), a);
}
