// The variables and operations that formulas are made of.
#pragma once

#include <stdbool.h>

// The coordinates; a nonlinear equation's unknown with its slopes; and a random number.
typedef enum {
    VARIABLE_X,
    VARIABLE_Y,
    VARIABLE_Z,
    VARIABLE_U,
    VARIABLE_UX,
    VARIABLE_UY,
    VARIABLE_NOISE,
    VARIABLE_COUNT
} Variable;

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
    OP_REACH, // the size of the domain's coordinates, which sets the size of their round-off
    OP_NEGATE,
    OP_SQRT,
    OP_CBRT,
    OP_EXP,
    OP_LOG,
    OP_SIN,
    OP_COS,
    OP_ASIN,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ERF,
    OP_ABS,
    OP_SIGN,
    OP_FLOOR,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_ATAN2,
    OP_EXCEEDS, // 1 if a exceeds the round-off b, else 0
    OP_IF,
} Op;

static inline int op_arity(Op op) {
    return op < OP_NEGATE ? 0 : op < OP_ADD ? 1 : op < OP_IF ? 2 : 3;
}

// Does it have a jump or a kink?
static inline bool op_is_switch(Op op) {
    return op == OP_ABS || op == OP_SIGN || op == OP_FLOOR || op >= OP_ATAN2;
}
