#include "core/formula/graph.h"

#include "core/base/geometry.h"
#include "core/formula/arithmetic.h"

#include <stdint.h>
#include <string.h>

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool same_node(const Node *a, const Node *b) {
    return a->op == b->op && memcmp(a->operand, b->operand, sizeof a->operand) == 0 &&
           bits_of(a->value) == bits_of(b->value);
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
        if (b->op == OP_CONSTANT && b->value >= 0 && b->value == floor(b->value))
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

Term constant(Graph *graph, double value) {
    return intern(graph, (Node){.op = OP_CONSTANT, .value = value == 0 ? 0 : value});
}

Term variable(Graph *graph, Variable which) {
    return intern(graph, (Node){.op = OP_VARIABLE, .value = which});
}

Term coordinate_reach(Graph *graph) {
    return intern(graph, (Node){.op = OP_REACH});
}

Term unary(Graph *graph, Op op, Term a) {
    Node inner = graph->nodes[a];
    if (inner.op == OP_CONSTANT)
        return constant(graph, op_value(op, inner.value, 0, 0));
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

static Term constant_power(Graph *graph, Term a, double exponent) {
    if (exponent == 0 || exponent == 1)
        return exponent == 0 ? TERM_ONE : a;
    if (is_radius(graph, a))
        return power(graph, graph->nodes[a].operand[0], exponent / 2);
    if (exponent == 2)
        return product(graph, a, a);
    if (exponent == 0.5)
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
            return constant_power(graph, a, graph->nodes[b].value);
        if (is_constant(graph, a) && graph->nodes[a].value > 0)
            return unary(graph, OP_EXP, scaled(graph, log(graph->nodes[a].value), b));
        return NO_TERM;
    default: return NO_TERM;
    }
}

Term binary(Graph *graph, Op op, Term a, Term b) {
    if (is_constant(graph, a) && is_constant(graph, b))
        return constant(graph, op_value(op, graph->nodes[a].value, graph->nodes[b].value, 0));
    Term shorter = simplified(graph, op, a, b);
    if (shorter != NO_TERM)
        return shorter;
    bool swap = (op == OP_ADD || op == OP_MULTIPLY) && a > b;
    return intern(graph, (Node){.op = op, .operand = {swap ? b : a, swap ? a : b}});
}

Term choice(Graph *graph, Term condition, Term then, Term otherwise) {
    if (is_constant(graph, condition) && !isnan(graph->nodes[condition].value))
        return condition == TERM_ZERO ? otherwise : then;
    if (then == otherwise)
        return then;
    return intern(graph, (Node){.op = OP_IF, .operand = {condition, then, otherwise}});
}
