#include "core/formula/graph.h"

#include "core/base/geometry.h"
#include "core/formula/arithmetic.h"
#include "core/formula/interval.h"

#include <stdint.h>
#include <string.h>

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool same_node(const Node *a, const Node *b) {
    return a->op == b->op && memcmp(a->operand, b->operand, sizeof a->operand) == 0 &&
           bits_of(a->value) == bits_of(b->value) && a->radius == b->radius;
}

// The slot that holds this node, or the empty one where it belongs.
static Term *find_slot(const Graph *graph, const Node *node) {
    uint64_t hash = bits_of(node->value) ^ node->op;
    for (int i = 0; i < 3; i++)
        hash = (hash ^ hash >> 29 ^ (uint64_t)node->operand[i]) * 0x9E3779B97F4A7C15U;
    for (uint64_t at = hash >> 32;; at++) {
        Term *slot = &graph->slots[at & (uint64_t)(graph->slot_count - 1)];
        if (*slot == 0 || same_node(&graph->nodes[*slot - 1], node))
            return slot;
    }
}

static bool make_room(Graph *graph) {
    if (graph->full || graph->count == MAX_NODES)
        return false;
    Node *nodes = pool_reserve(graph->pool, graph->nodes, &graph->capacity,
                               (size_t)graph->count + 1, sizeof *nodes);
    if (!nodes)
        return false;
    graph->nodes = nodes;
    if (2 * graph->count < graph->slot_count)
        return true;
    int slot_count = max_int(64, 4 * graph->slot_count);
    Term *slots = NEW(graph->pool, Term, slot_count);
    if (!slots)
        return false;
    graph->slots = slots;
    graph->slot_count = slot_count;
    for (Term term = 0; term < graph->count; term++)
        *find_slot(graph, &nodes[term]) = term + 1;
    return true;
}

static int polynomial_degree(const Graph *graph, const Node *node) {
    if (op_arity(node->op) == 0)
        return node->op == OP_VARIABLE;
    const Node *a = &graph->nodes[node->operand[0]], *b = &graph->nodes[node->operand[1]];
    switch (node->op) {
    case OP_NEGATE:
    case OP_ADD:
    case OP_SUBTRACT: return max_int(a->degree, b->degree);
    case OP_MULTIPLY: return min_int(a->degree + b->degree, NOT_POLYNOMIAL);
    case OP_DIVIDE: return b->op == OP_CONSTANT ? a->degree : NOT_POLYNOMIAL;
    case OP_POWER:
        if (b->op == OP_CONSTANT && b->radius == 0 && b->value >= 0 && b->value == floor(b->value))
            return (int)fmin(a->degree * b->value, NOT_POLYNOMIAL);
        return NOT_POLYNOMIAL;
    default: return NOT_POLYNOMIAL;
    }
}

static Term intern(Graph *graph, Node node) {
    if (!make_room(graph)) {
        graph->full = true;
        return TERM_ZERO;
    }
    Term *slot = find_slot(graph, &node);
    if (*slot == 0) {
        node.degree = polynomial_degree(graph, &node);
        node.variables = node.op == OP_VARIABLE ? 1U << (int)node.value : 0;
        for (int i = 0; i < op_arity(node.op); i++)
            node.variables |= graph->nodes[node.operand[i]].variables;
        for (int i = 0; i < VARIABLE_COUNT; i++)
            node.derivative[i] = NO_TERM;
        graph->nodes[graph->count++] = node;
        *slot = graph->count;
    }
    return *slot - 1;
}

Graph *graph_create(Pool *pool) {
    Graph *graph = NEW(pool, Graph, 1);
    if (!graph)
        return NULL;
    graph->pool = pool;
    constant(graph, 0);
    constant(graph, 1);
    return graph->full ? NULL : graph;
}

bool graph_check(const Graph *graph, const char *place, Fault *fault) {
    if (pool_exhausted(graph->pool, fault))
        return false;
    return !graph->full ||
           FAIL(fault, FAULT_LIMIT, place,
                "The formulas and their derivatives take more than %d operations. Shorten them, "
                "or give f instead of deriving it from exact.",
                MAX_NODES);
}

Term uncertain_constant(Graph *graph, double value, double radius) {
    return intern(graph, (Node){.op = OP_CONSTANT,
                                .value = value == 0 ? 0 : value,
                                .radius = radius < INFINITY ? radius : INFINITY});
}

Term rounded_constant(Graph *graph, double value) {
    return uncertain_constant(graph, value, DBL_EPSILON * fabs(value) + UNDERFLOW);
}

Term constant(Graph *graph, double value) {
    return uncertain_constant(graph, value, 0);
}

Term variable(Graph *graph, Variable which) {
    return intern(graph, (Node){.op = OP_VARIABLE, .value = which});
}

Term coordinate_reach(Graph *graph) {
    return intern(graph, (Node){.op = OP_REACH});
}

// Did `a op b` come to `value` with no rounding? A fused product and sum is rounded only once.
static bool is_exact(Op op, double a, double b, double value) {
    if (value != 0 && fabs(value) < UNDERFLOW)
        return false;
    switch (op) {
    case OP_ADD: return value - a == b && value - b == a;
    case OP_SUBTRACT: return is_exact(OP_ADD, a, -b, value);
    case OP_MULTIPLY: return value == 0 ? a == 0 || b == 0 : fma(a, b, -value) == 0;
    case OP_DIVIDE: return is_exact(OP_MULTIPLY, value, b, a);
    case OP_SQRT: return is_exact(OP_MULTIPLY, value, value, a);
    case OP_POWER: return a == floor(a) && b == floor(b) && b >= 0 && fabs(value) < 0x1p53;
    case OP_LOG: return a == 1;
    case OP_ATAN2: return a == 0 && b > 0;
    default: return a == 0 && value == floor(value);
    }
}

// The operation on constants, with a radius that covers theirs and its own rounding.
static Term fold(Graph *graph, Op op, Term first, Term second, Term third) {
    const Node *a = &graph->nodes[first], *b = &graph->nodes[second], *c = &graph->nodes[third];
    double value = op_value(op, a->value, b->value, c->value);
    if (op == OP_NEGATE)
        return uncertain_constant(graph, value, a->radius);
    if (op_rounding(op) > 0 && a->radius == 0 && b->radius == 0 &&
        is_exact(op, a->value, b->value, value))
        return constant(graph, value);
    Interval range =
        op_range(op, interval_around(a->value, a->radius), interval_around(b->value, b->radius),
                 interval_around(c->value, c->radius));
    return uncertain_constant(graph, value, greater(range.high - value, value - range.low));
}

Term unary(Graph *graph, Op op, Term a) {
    Node inner = graph->nodes[a];
    if (inner.op == OP_CONSTANT)
        return fold(graph, op, a, TERM_ZERO, TERM_ZERO);
    if (op == OP_NEGATE && inner.op == OP_NEGATE)
        return inner.operand[0];
    return intern(graph, (Node){.op = op, .operand = {a}});
}

static bool is_sum_of_squares(const Graph *graph, Term term, int most_terms) {
    const Node *node = &graph->nodes[term];
    if (node->op == OP_ADD && most_terms > 1)
        return is_sum_of_squares(graph, node->operand[0], most_terms - 1) &&
               is_sum_of_squares(graph, node->operand[1], most_terms - 1);
    return node->op == OP_MULTIPLY && node->operand[0] == node->operand[1];
}

// Is it like √(a² + b²)? Its even powers are smooth at zero, though the root is not.
static bool is_radius(const Graph *graph, Term term) {
    const Node *root = &graph->nodes[term];
    return root->op == OP_SQRT && graph->nodes[root->operand[0]].op == OP_ADD &&
           is_sum_of_squares(graph, root->operand[0], 3);
}

// An exponent that is whole but for rounding, such as 0.1 · 20, is meant to be whole: a negative
// base has no other powers.
static Term as_exponent(Graph *graph, Term term) {
    const Node *node = &graph->nodes[term];
    bool whole = is_constant(graph, term) && node->value == floor(node->value) &&
                 node->radius <= 1e-14 * (1 + fabs(node->value));
    return whole ? constant(graph, node->value) : term;
}

static Term constant_power(Graph *graph, Term a, Term exponent) {
    double value = graph->nodes[exponent].value;
    bool exact = graph->nodes[exponent].radius == 0;
    if (exponent == TERM_ZERO || exponent == TERM_ONE)
        return exponent == TERM_ZERO ? TERM_ONE : a;
    if (is_radius(graph, a))
        return binary(graph, OP_POWER, graph->nodes[a].operand[0], scaled(graph, 0.5, exponent));
    if (exact && value == 2)
        return product(graph, a, a);
    if (exact && value == 0.5)
        return unary(graph, OP_SQRT, a);
    return NO_TERM;
}

// A shorter way to write `a op b`, or NO_TERM.
static Term simplified(Graph *graph, Op op, Term a, Term b) {
    switch (op) {
    case OP_ADD: return a == TERM_ZERO ? b : b == TERM_ZERO ? a : NO_TERM;
    case OP_SUBTRACT:
        return b == TERM_ZERO ? a : a == TERM_ZERO ? unary(graph, OP_NEGATE, b) : NO_TERM;
    case OP_MULTIPLY:
        if (a == TERM_ZERO || b == TERM_ZERO)
            return TERM_ZERO;
        if (a == b && is_radius(graph, a))
            return graph->nodes[a].operand[0];
        return a == TERM_ONE ? b : b == TERM_ONE ? a : NO_TERM;
    case OP_DIVIDE: return b == TERM_ONE || a == TERM_ZERO ? a : NO_TERM;
    case OP_POWER:
        if (is_constant(graph, b))
            return constant_power(graph, a, b);
        if (is_constant(graph, a) && graph->nodes[a].value > 0)
            return unary(graph, OP_EXP, product(graph, unary(graph, OP_LOG, a), b));
        return NO_TERM;
    default: return NO_TERM;
    }
}

Term binary(Graph *graph, Op op, Term a, Term b) {
    if (op == OP_POWER)
        b = as_exponent(graph, b);
    if (is_constant(graph, a) && is_constant(graph, b))
        return fold(graph, op, a, b, TERM_ZERO);
    Term shorter = simplified(graph, op, a, b);
    if (shorter != NO_TERM)
        return shorter;
    bool swap = (op == OP_ADD || op == OP_MULTIPLY) && a > b;
    return intern(graph, (Node){.op = op, .operand = {swap ? b : a, swap ? a : b}});
}

Term choice(Graph *graph, Term condition, Term then, Term otherwise) {
    const Node *test = &graph->nodes[condition];
    if (condition == TERM_ZERO)
        return otherwise;
    if (then == otherwise || (is_constant(graph, condition) && fabs(test->value) > test->radius))
        return then;
    if (is_constant(graph, condition) && is_constant(graph, then) && is_constant(graph, otherwise))
        return fold(graph, OP_IF, condition, then, otherwise);
    return intern(graph, (Node){.op = OP_IF, .operand = {condition, then, otherwise}});
}
