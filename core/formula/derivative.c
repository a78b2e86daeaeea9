#include "core/formula/derivative.h"

#include "core/base/geometry.h"

// g′(a), where `self` is g(a).
static Term outer_derivative(Graph *g, Op op, Term self, Term a) {
    switch (op) {
    case OP_NEGATE: return constant(g, -1);
    case OP_SQRT: return quotient(g, constant(g, 0.5), self);
    case OP_CBRT: return quotient(g, rounded_constant(g, 1.0 / 3), power(g, self, 2));
    case OP_EXP: return self;
    case OP_LOG: return quotient(g, TERM_ONE, a);
    case OP_SIN: return unary(g, OP_COS, a);
    case OP_COS: return unary(g, OP_NEGATE, unary(g, OP_SIN, a));
    case OP_ASIN: return power(g, difference(g, TERM_ONE, power(g, a, 2)), -0.5);
    case OP_ATAN: return quotient(g, TERM_ONE, sum(g, TERM_ONE, power(g, a, 2)));
    case OP_SINH: return unary(g, OP_COSH, a);
    case OP_COSH: return unary(g, OP_SINH, a);
    case OP_TANH: return difference(g, TERM_ONE, power(g, self, 2));
    case OP_ASINH: return power(g, sum(g, TERM_ONE, power(g, a, 2)), -0.5);
    case OP_ERF:
        return product(g, rounded_constant(g, 2 / sqrt(PI)),
                       unary(g, OP_EXP, scaled(g, -1, power(g, a, 2))));
    case OP_ABS: return unary(g, OP_SIGN, a);
    default: return TERM_ZERO;
    }
}

// The derivative of one node, given those of its operands.
static Term chain_rule(Graph *g, Term self, Variable by) {
    Node node = g->nodes[self];
    if (op_arity(node.op) == 0)
        return node.op == OP_VARIABLE && node.value == by ? TERM_ONE : TERM_ZERO;
    Term a = node.operand[0], da = g->nodes[a].derivative[by];
    if (op_arity(node.op) == 1)
        return da == TERM_ZERO ? da : product(g, outer_derivative(g, node.op, self, a), da);
    Term b = node.operand[1], db = g->nodes[b].derivative[by];
    switch (node.op) {
    case OP_ADD:
    case OP_SUBTRACT: return binary(g, node.op, da, db);
    case OP_MULTIPLY: return sum(g, product(g, da, b), product(g, a, db));
    case OP_DIVIDE: return quotient(g, difference(g, da, product(g, self, db)), b);
    case OP_POWER: { // b aᵇ⁻¹ a′ + aᵇ ln(a) b′
        Term lowered = binary(g, OP_POWER, a, difference(g, b, TERM_ONE));
        return sum(g, product(g, product(g, b, lowered), da),
                   product(g, product(g, self, db), unary(g, OP_LOG, a)));
    }
    case OP_ATAN2:
        return quotient(g, difference(g, product(g, b, da), product(g, a, db)),
                        sum(g, power(g, a, 2), power(g, b, 2)));
    case OP_IF: return choice(g, a, db, g->nodes[node.operand[2]].derivative[by]);
    default: return TERM_ZERO;
    }
}

static Term undone_operand(const Graph *graph, Term term, Variable by) {
    const Node *node = &graph->nodes[term];
    for (int i = 0; i < op_arity(node->op) && node->op != OP_EXCEEDS; i++)
        if (graph->nodes[node->operand[i]].derivative[by] == NO_TERM)
            return node->operand[i];
    return NO_TERM;
}

// Depth first, with the way back kept in the nodes: a long sum is too deep for recursion.
Term derivative(Graph *graph, Term term, Variable by) {
    for (Term at = term; graph->nodes[term].derivative[by] == NO_TERM;) {
        Term operand = undone_operand(graph, at, by);
        if (operand != NO_TERM) {
            graph->nodes[operand].waiting = at;
            at = operand;
            continue;
        }
        Term result = chain_rule(graph, at, by);
        graph->nodes[at].derivative[by] = result;
        at = graph->nodes[at].waiting;
    }
    return graph->nodes[term].derivative[by];
}

Term partial(Graph *graph, Term term, int i, int j) {
    for (int n = 0; n < i + j; n++)
        term = derivative(graph, term, n < i ? VARIABLE_X : VARIABLE_Y);
    return term;
}

static Variable last_coordinate(const Graph *graph) {
    return graph->in_space ? VARIABLE_Z : VARIABLE_Y;
}

Term laplacian(Graph *graph, Term term) {
    Term total = TERM_ZERO;
    for (Variable by = VARIABLE_X; by <= last_coordinate(graph); by++)
        total = sum(graph, total, derivative(graph, derivative(graph, term, by), by));
    return total;
}

// The slack is ε (|a| + |b| + reach · |∇(a − b)|₁), which is the same in every unit of length.
Term exceeds(Graph *g, Term a, Term b) {
    Term gap = difference(g, a, b), slope = TERM_ZERO;
    for (Variable by = VARIABLE_X; by <= last_coordinate(g); by++)
        slope = sum(g, slope, unary(g, OP_ABS, derivative(g, gap, by)));
    Term size = sum(g, sum(g, unary(g, OP_ABS, a), unary(g, OP_ABS, b)),
                    product(g, coordinate_reach(g), slope));
    return binary(g, OP_EXCEEDS, gap, scaled(g, 1e-12, size));
}
