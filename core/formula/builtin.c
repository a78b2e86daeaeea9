#include "core/formula/builtin.h"

#include "core/base/geometry.h"
#include "core/formula/derivative.h"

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

static Term build_theta(Graph *g, const Term *none) {
    return binary(g, OP_ATAN2, variable(g, VARIABLE_Y), variable(g, VARIABLE_X));
}

static Term build_true(Graph *g, const Term *none) {
    return TERM_ONE;
}

static Term build_false(Graph *g, const Term *none) {
    return TERM_ZERO;
}

static Term build_cot(Graph *g, const Term *a) {
    return quotient(g, unary(g, OP_COS, a[0]), unary(g, OP_SIN, a[0]));
}

static Term build_same(Graph *g, const Term *a) {
    return a[0];
}

static Term build_square(Graph *g, const Term *a) {
    return power(g, a[0], 2);
}

static Term build_erfc(Graph *g, const Term *a) {
    return difference(g, TERM_ONE, unary(g, OP_ERF, a[0]));
}

// With the divisor's sign, as in NumPy, MATLAB, SymPy and Mathematica.
static Term build_mod(Graph *g, const Term *a) {
    return difference(g, a[0], product(g, a[1], unary(g, OP_FLOOR, quotient(g, a[0], a[1]))));
}

static Term build_clip(Graph *g, const Term *a) {
    return build_min(g, (Term[]){build_max(g, a), a[2]});
}

// The value at 0 is the second argument, or 1/2. As with abs, no round-off is allowed for, so on
// the boundary the plate's side counts.
static Term build_heaviside(Graph *g, const Term *a) {
    Term at_zero = a[1] == NO_TERM ? constant(g, 0.5) : a[1];
    return choice(g, is_above(g, a[0], TERM_ZERO), TERM_ONE,
                  choice(g, is_above(g, TERM_ZERO, a[0]), TERM_ZERO, at_zero));
}

// Mathematica's second argument is another step.
static Term build_steps(Graph *g, const Term *a) {
    Term first = build_heaviside(g, (Term[]){a[0], NO_TERM});
    return a[1] == NO_TERM ? first : product(g, first, build_heaviside(g, (Term[]){a[1], NO_TERM}));
}

static Term build_unit_step(Graph *g, const Term *a) {
    return choice(g, exceeds(g, TERM_ZERO, a[0]), TERM_ZERO, TERM_ONE);
}

static Term build_truth(Graph *g, const Term *a) {
    return choice(g, a[0], TERM_ONE, TERM_ZERO);
}

static Term build_not(Graph *g, const Term *a) {
    return choice(g, a[0], TERM_ZERO, TERM_ONE);
}

static Term build_and(Graph *g, const Term *a) {
    return choice(g, a[0], build_truth(g, a + 1), TERM_ZERO);
}

static Term build_or(Graph *g, const Term *a) {
    return choice(g, a[0], TERM_ONE, build_truth(g, a + 1));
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
    {"if", 3, .build = build_if}, // the last that is reserved
    {"theta", 0, .build = build_theta},
    {"θ", 0, .build = build_theta},
    {"true", 0, .build = build_true},
    {"false", 0, .build = build_false},
    {"cot", 1, .build = build_cot},
    {"sec", 1, .op = OP_COS, .twist = RECIPROCAL},
    {"csc", 1, .op = OP_SIN, .twist = RECIPROCAL},
    {"cosec", 1, .op = OP_SIN, .twist = RECIPROCAL},
    {"coth", 1, .op = OP_TANH, .twist = RECIPROCAL},
    {"sech", 1, .op = OP_COSH, .twist = RECIPROCAL},
    {"csch", 1, .op = OP_SINH, .twist = RECIPROCAL},
    {"sind", 1, .op = OP_SIN, .twist = TAKES_DEGREES},
    {"cosd", 1, .op = OP_COS, .twist = TAKES_DEGREES},
    {"tand", 1, .build = build_tan, .twist = TAKES_DEGREES},
    {"cotd", 1, .build = build_cot, .twist = TAKES_DEGREES},
    {"secd", 1, .op = OP_COS, .twist = TAKES_DEGREES | RECIPROCAL},
    {"cscd", 1, .op = OP_SIN, .twist = TAKES_DEGREES | RECIPROCAL},
    {"asind", 1, .op = OP_ASIN, .twist = GIVES_DEGREES},
    {"acosd", 1, .build = build_acos, .twist = GIVES_DEGREES},
    {"atand", 1, .op = OP_ATAN, .twist = GIVES_DEGREES},
    {"atan2d", 2, .op = OP_ATAN2, .twist = GIVES_DEGREES},
    {"radians", 1, .build = build_same, .twist = TAKES_DEGREES},
    {"deg2rad", 1, .build = build_same, .twist = TAKES_DEGREES},
    {"degrees", 1, .build = build_same, .twist = GIVES_DEGREES},
    {"rad2deg", 1, .build = build_same, .twist = GIVES_DEGREES},
    {"arcsinh", 1, .op = OP_ASINH},
    {"arccosh", 1, .build = build_acosh},
    {"arctanh", 1, .build = build_atanh},
    {"erfc", 1, .build = build_erfc},
    {"power", 2, .op = OP_POWER},
    {"square", 1, .build = build_square},
    {"rational", 2, .op = OP_DIVIDE},
    {"fabs", 1, .op = OP_ABS},
    {"absolute", 1, .op = OP_ABS},
    {"sgn", 1, .op = OP_SIGN},
    {"ceiling", 1, .build = build_ceil},
    {"mod", 2, .build = build_mod},
    {"minimum", 2, .build = build_min},
    {"maximum", 2, .build = build_max},
    {"clip", 3, .build = build_clip},
    {"heaviside", 2, .build = build_heaviside, .last_is_optional = true},
    {"heavisidetheta", 2, .build = build_steps, .last_is_optional = true},
    {"unitstep", 1, .build = build_unit_step},
    {"boole", 1, .build = build_truth},
    {"where", 3, .build = build_if},
    {"conditional", 3, .build = build_if},
    {"piecewise", .arity = PIECES},
    {"logical_and", 2, .build = build_and},
    {"logical_or", 2, .build = build_or},
    {"logical_not", 1, .build = build_not},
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

bool builtin_is_reserved(const Builtin *builtin) {
    return builtin <= builtin_find("if");
}

static Term apply_plain(Graph *graph, const Builtin *builtin, const Term *arguments) {
    if (builtin->build)
        return builtin->build(graph, arguments);
    return builtin->arity == 1 ? unary(graph, builtin->op, arguments[0])
                               : binary(graph, builtin->op, arguments[0], arguments[1]);
}

static Term one_degree(Graph *graph) {
    return quotient(graph, build_pi(graph, NULL), constant(graph, 180));
}

Term builtin_apply(Graph *graph, const Builtin *builtin, const Term *arguments) {
    Term value = builtin->twist & TAKES_DEGREES
                     ? apply_plain(graph, builtin,
                                   (Term[2]){product(graph, arguments[0], one_degree(graph))})
                     : apply_plain(graph, builtin, arguments);
    if (builtin->twist & GIVES_DEGREES)
        return quotient(graph, value, one_degree(graph));
    return builtin->twist & RECIPROCAL ? quotient(graph, TERM_ONE, value) : value;
}
