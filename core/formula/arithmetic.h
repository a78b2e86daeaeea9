// What each operation does to numbers. NaN is never lost, except in a branch that is not taken.
#pragma once

#include "core/base/geometry.h"
#include "core/formula/op.h"

#include <math.h>

// The exponents that people write are mostly small integers, for which pow() is slow.
static inline double raised(double a, double exponent) {
    if (!(exponent > 0 && exponent <= 16) || exponent != (int)exponent)
        return isnan(a) || isnan(exponent) ? NAN : pow(a, exponent);
    double result = a;
    for (int i = 1; i < (int)exponent; i++)
        result *= a;
    return result;
}

// atan2(y, x), continued across its cut from above if `side` is 1, and from below if it is −1.
static inline double angle_on_side(double y, double x, double side) {
    double angle = atan2(y, x);
    return side * angle < -PI / 2 ? angle + side * 2 * PI : angle;
}

static inline double op_value(Op op, double a, double b, double c) {
    switch (op) {
    case OP_NEGATE: return -a;
    case OP_SQRT: return sqrt(a);
    case OP_CBRT: return cbrt(a);
    case OP_EXP: return exp(a);
    case OP_LOG: return log(a);
    case OP_SIN: return sin(a);
    case OP_COS: return cos(a);
    case OP_ASIN: return asin(a);
    case OP_ATAN: return atan(a);
    case OP_SINH: return sinh(a);
    case OP_COSH: return cosh(a);
    case OP_TANH: return tanh(a);
    case OP_ASINH: return asinh(a);
    case OP_ERF: return erf(a);
    case OP_ABS: return fabs(a);
    case OP_SIGN: return a > 0 ? 1 : a < 0 ? -1 : a;
    case OP_FLOOR: return floor(a);
    case OP_ADD: return a + b;
    case OP_SUBTRACT: return a - b;
    case OP_MULTIPLY: return a * b;
    case OP_DIVIDE: return a / b;
    case OP_POWER: return raised(a, b);
    case OP_ATAN2: return atan2(a, b);
    case OP_EXCEEDS: return isnan(a) ? a : a > (isfinite(b) ? b : 0);
    case OP_IF: return isnan(a) ? a : a != 0 ? b : c;
    default: return NAN;
    }
}
