#include "core/formula/interval.h"

#include "core/formula/arithmetic.h"

static Interval monotone(Op op, Interval a, double b) {
    return spanning(op_value(op, a.low, b, 0), op_value(op, a.high, b, 0));
}

// For an operation whose extremes lie at the corners of a × b.
static Interval at_corners(Op op, Interval a, Interval b) {
    return interval_hull(monotone(op, a, b.low), monotone(op, a, b.high));
}

// The part of a within [low, high]; NaN if there is none.
static Interval within(Interval a, double low, double high) {
    if (a.high < low || a.low > high)
        return (Interval){NAN, NAN};
    return (Interval){greater(a.low, low), lesser(a.high, high)};
}

static Interval reciprocal(Interval a) {
    if (a.low < 0 && a.high > 0)
        return WHOLE_LINE;
    if (a.low >= 0)
        return (Interval){1 / fabs(a.high), 1 / fabs(a.low)};
    return (Interval){-1 / fabs(a.high), -1 / fabs(a.low)};
}

static bool meets_period(Interval a, double phase) {
    double doubt = 4 * DBL_EPSILON * (interval_greatest(a) + 2 * PI);
    return !(floor((a.high + doubt - phase) / (2 * PI)) < ceil((a.low - doubt - phase) / (2 * PI)));
}

static Interval wave(Op op, Interval a) {
    double crest = op == OP_SIN ? PI / 2 : 0;
    Interval ends = monotone(op, a, 0);
    return (Interval){meets_period(a, crest + PI) ? -1 : ends.low,
                      meets_period(a, crest) ? 1 : ends.high};
}

static Interval power_range(Interval a, Interval b) {
    bool whole = b.low == b.high && b.low == floor(b.low);
    if (!whole && a.low < 0 && floor(b.high) >= b.low) // a negative base may get a whole exponent
        return WHOLE_LINE;
    if (!whole)
        return above_underflow(at_corners(OP_POWER, within(a, 0, INFINITY), b), false, a.high > 0);
    Interval base = fmod(b.low, 2) == 0 ? interval_magnitude(a) : a;
    Interval result = monotone(OP_POWER, b.low < 0 ? reciprocal(base) : base, fabs(b.low));
    return above_underflow(result, base.low<0, base.high> 0);
}

static Interval range_before_rounding(Op op, Interval a, Interval b, Interval c) {
    switch (op) {
    case OP_SIN:
    case OP_COS: return wave(op, a);
    case OP_COSH:
    case OP_ABS: return monotone(op, interval_magnitude(a), 0);
    case OP_SQRT:
    case OP_LOG: return monotone(op, within(a, 0, INFINITY), 0);
    case OP_ASIN: return monotone(op, within(a, -1, 1), 0);
    case OP_EXP: return above_underflow(monotone(op, a, 0), false, true);
    case OP_DIVIDE: return product_range(a, reciprocal(b));
    case OP_POWER: return power_range(a, b);
    case OP_ATAN2:
        return interval_has_zero(a) && b.low <= 0 ? (Interval){-PI, PI}
                                                  : at_corners(OP_ATAN2, a, b);
    case OP_EXCEEDS: // a slack that is not finite counts as none
        return (Interval){a.low > b.high, a.high > (isfinite(b.high) ? greater(b.low, 0) : 0)};
    case OP_IF: return !interval_has_zero(a) ? b : interval_is_zero(a) ? c : interval_hull(b, c);
    default: return monotone(op, a, 0);
    }
}

Interval function_range(Op op, Interval a, Interval b, Interval c) {
    return outward(range_before_rounding(op, a, b, c), op_rounding(op));
}
