#include "core/formula/builtin.h"

#include "core/base/geometry.h"

#include <string.h>
#include <strings.h>

static Term build_x(Graph *g, const Term *none) {
    return variable(g, VARIABLE_X);
}

static Term build_y(Graph *g, const Term *none) {
    return variable(g, VARIABLE_Y);
}

static Term build_hypot(Graph *g, const Term *a) {
    return unary(g, OP_SQRT, sum(g, power(g, a[0], 2), power(g, a[1], 2)));
}

static Term build_r(Graph *g, const Term *none) {
    Term r = build_hypot(g, (Term[]){variable(g, VARIABLE_X), variable(g, VARIABLE_Y)});
    return g->in_space ? build_hypot(g, (Term[]){r, variable(g, VARIABLE_Z)}) : r;
}

static Term build_pi(Graph *g, const Term *none) {
    return rounded_constant(g, PI);
}

static Term build_e(Graph *g, const Term *none) {
    return rounded_constant(g, exp(1));
}

static Term build_tan(Graph *g, const Term *a) {
    return quotient(g, unary(g, OP_SIN, a[0]), unary(g, OP_COS, a[0]));
}

static Term build_acos(Graph *g, const Term *a) {
    return difference(g, rounded_constant(g, PI / 2), unary(g, OP_ASIN, a[0]));
}

static Term build_acosh(Graph *g, const Term *a) {
    Term root = unary(g, OP_SQRT, difference(g, power(g, a[0], 2), TERM_ONE));
    return unary(g, OP_LOG, sum(g, a[0], root));
}

static Term build_atanh(Graph *g, const Term *a) {
    Term root = unary(g, OP_SQRT, difference(g, TERM_ONE, power(g, a[0], 2)));
    return unary(g, OP_ASINH, quotient(g, a[0], root));
}

static Term build_log10(Graph *g, const Term *a) {
    return quotient(g, unary(g, OP_LOG, a[0]), rounded_constant(g, log(10)));
}

static Term build_log2(Graph *g, const Term *a) {
    return quotient(g, unary(g, OP_LOG, a[0]), rounded_constant(g, log(2)));
}

static Term build_ceil(Graph *g, const Term *a) {
    return unary(g, OP_NEGATE, unary(g, OP_FLOOR, unary(g, OP_NEGATE, a[0])));
}

static Term is_above(Graph *g, Term a, Term b) {
    return binary(g, OP_EXCEEDS, difference(g, a, b), TERM_ZERO);
}

static Term build_min(Graph *g, const Term *a) {
    return choice(g, is_above(g, a[0], a[1]), a[1], a[0]);
}

static Term build_max(Graph *g, const Term *a) {
    return choice(g, is_above(g, a[0], a[1]), a[0], a[1]);
}

static Term build_if(Graph *g, const Term *a) {
    return choice(g, a[0], a[1], a[2]);
}

const Builtin BUILTINS[] = {
    {"x", 0, .build = build_x},
    {"y", 0, .build = build_y},
    {"r", 0, .build = build_r},
    {"pi", 0, .build = build_pi},
    {"π", 0, .build = build_pi},
    {"e", 0, .build = build_e},
    {"sin", 1, .op = OP_SIN},
    {"cos", 1, .op = OP_COS},
    {"tan", 1, .build = build_tan},
    {"asin", 1, .op = OP_ASIN},
    {"arcsin", 1, .op = OP_ASIN},
    {"acos", 1, .build = build_acos},
    {"arccos", 1, .build = build_acos},
    {"atan", 1, .op = OP_ATAN},
    {"arctan", 1, .op = OP_ATAN},
    {"atan2", 2, .op = OP_ATAN2},
    {"arctan2", 2, .op = OP_ATAN2},
    {"sinh", 1, .op = OP_SINH},
    {"cosh", 1, .op = OP_COSH},
    {"tanh", 1, .op = OP_TANH},
    {"asinh", 1, .op = OP_ASINH},
    {"acosh", 1, .build = build_acosh},
    {"atanh", 1, .build = build_atanh},
    {"exp", 1, .op = OP_EXP},
    {"log", 1, .op = OP_LOG},
    {"ln", 1, .op = OP_LOG},
    {"log10", 1, .build = build_log10},
    {"log2", 1, .build = build_log2},
    {"sqrt", 1, .op = OP_SQRT},
    {"cbrt", 1, .op = OP_CBRT},
    {"pow", 2, .op = OP_POWER},
    {"hypot", 2, .build = build_hypot},
    {"erf", 1, .op = OP_ERF},
    {"abs", 1, .op = OP_ABS},
    {"sign", 1, .op = OP_SIGN},
    {"floor", 1, .op = OP_FLOOR},
    {"ceil", 1, .build = build_ceil},
    {"min", ANY_ARITY, .build = build_min},
    {"max", ANY_ARITY, .build = build_max},
    {"if", 3, .build = build_if},
    {0},
};

const Builtin *builtin_find(const char *name) {
    if (strcmp(name, "E") == 0 || strcmp(name, "R") == 0)
        return NULL;
    for (const Builtin *builtin = BUILTINS; builtin->name; builtin++)
        if (strcasecmp(builtin->name, name) == 0)
            return builtin;
    return NULL;
}

Term builtin_apply(Graph *graph, const Builtin *builtin, const Term *arguments) {
    if (builtin->build)
        return builtin->build(graph, arguments);
    return builtin->arity == 1 ? unary(graph, builtin->op, arguments[0])
                               : binary(graph, builtin->op, arguments[0], arguments[1]);
}
