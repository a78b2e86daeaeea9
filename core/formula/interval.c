#include "core/formula/interval.h"

#include "core/formula/arithmetic.h"

static const Interval WHOLE_LINE = {-INFINITY, INFINITY};

static Interval spanning(double a, double b) {
    return isnan(a) || isnan(b) ? WHOLE_LINE : (Interval){lesser(a, b), greater(a, b)};
}

static Interval hull(Interval a, Interval b) {
    return (Interval){lesser(a.low, b.low), greater(a.high, b.high)};
}

static Interval magnitude(Interval a) {
    return (Interval){interval_least(a), interval_greatest(a)};
}

static Interval monotone(Op op, Interval a, double b) {
    return spanning(op_value(op, a.low, b, 0), op_value(op, a.high, b, 0));
}

// For an operation whose extremes lie at the corners of a × b.
static Interval at_corners(Op op, Interval a, Interval b) {
    return hull(monotone(op, a, b.low), monotone(op, a, b.high));
}

static bool meets_period(Interval a, double phase) {
    return floor((a.high - phase) / (2 * PI)) >= ceil((a.low - phase) / (2 * PI));
}

static Interval wave(Op op, Interval a) {
    double crest = op == OP_SIN ? PI / 2 : 0;
    Interval ends = monotone(op, a, 0);
    return (Interval){meets_period(a, crest + PI) ? -1 : ends.low,
                      meets_period(a, crest) ? 1 : ends.high};
}

static Interval power_range(Interval a, Interval b) {
    bool whole = b.low == b.high && b.low == floor(b.low);
    if (!whole)
        return a.low >= 0 ? at_corners(OP_POWER, a, b) : WHOLE_LINE;
    if (b.low < 0 && interval_has_zero(a))
        return WHOLE_LINE;
    return monotone(OP_POWER, fmod(b.low, 2) == 0 ? magnitude(a) : a, b.low);
}

static Interval op_range(const Instruction *step, Interval a, Interval b, Interval c) {
    switch (step->op) {
    case OP_SIN:
    case OP_COS: return wave(step->op, a);
    case OP_COSH:
    case OP_ABS: return monotone(step->op, magnitude(a), 0);
    case OP_ADD: return spanning(a.low + b.low, a.high + b.high);
    case OP_SUBTRACT: return spanning(a.low - b.high, a.high - b.low);
    case OP_MULTIPLY:
        return step->operand[0] == step->operand[1] ? monotone(OP_POWER, magnitude(a), 2)
                                                    : at_corners(OP_MULTIPLY, a, b);
    case OP_DIVIDE: return interval_has_zero(b) ? WHOLE_LINE : at_corners(OP_DIVIDE, a, b);
    case OP_POWER: return power_range(a, b);
    case OP_ATAN2:
        return interval_has_zero(a) && b.low <= 0 ? (Interval){-PI, PI}
                                                  : at_corners(OP_ATAN2, a, b);
    case OP_EXCEEDS:
        return (Interval){a.low > (isfinite(b.high) ? b.high : 0), a.high > greater(b.low, 0)};
    case OP_IF: return !interval_has_zero(a) ? b : a.low == a.high ? c : hull(b, c);
    default: return monotone(step->op, a, 0);
    }
}

void program_enclose(const Program *program, Box box, Interval *ranges) {
    for (int at = 0; at < program->length; at++) {
        const Instruction *step = &program->code[at];
        const int *operand = step->operand;
        if (step->op == OP_CONSTANT)
            ranges[at] = spanning(step->value, step->value);
        else if (step->op == OP_VARIABLE)
            ranges[at] = step->value == VARIABLE_X ? (Interval){box.low.x, box.high.x}
                                                   : (Interval){box.low.y, box.high.y};
        else
            ranges[at] = op_range(step, ranges[operand[0]], ranges[operand[1]], ranges[operand[2]]);
    }
}
