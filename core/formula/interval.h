// Interval arithmetic, rounded outward. A range holds the true results and the computed ones,
// wherever they are defined. It may be far too wide.
#pragma once

#include "core/base/geometry.h"
#include "core/formula/graph.h"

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

// As op_value.
Interval op_range(Op op, Interval a, Interval b, Interval c);

// Narrower than a · a, whose factors do not know of each other.
Interval interval_square(Interval a);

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
