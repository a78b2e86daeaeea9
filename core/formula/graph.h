// Formulas as one graph of operations, in which equal subexpressions are one node. A node's
// operands come before it, so the order of the nodes is an order of evaluation.
#pragma once

#include "core/base/pool.h"
#include "core/formula/op.h"

typedef int Term; // a node's index

enum { TERM_ZERO, TERM_ONE, NO_TERM = -1 };

typedef struct {
    Op op;
    Term operand[3];                 // unused ones are TERM_ZERO
    double value;                    // of a constant; a variable's number
    double radius;                   // a constant's true value is within this of `value`
    int degree;                      // as a polynomial; NOT_POLYNOMIAL
    unsigned variables;              // a bit for each that it depends on
    Term derivative[VARIABLE_COUNT]; // NO_TERM until asked for
    Term waiting;                    // while differentiating: the node that needs this one
} Node;

enum { NOT_POLYNOMIAL = 1 << 20, MAX_NODES = 400000 };

// Building never fails on the spot: once the graph is full or memory is short every new term is
// zero, and graph_check says so.
typedef struct {
    Pool *pool;
    Node *nodes;
    int count, capacity;
    Term *slots; // an open hash table; 0 is empty, else the term plus one
    int slot_count;
    bool full;
    bool in_space; // is there a z?
    double reach;  // the value of OP_REACH
} Graph;

// A term with the place in the input that it came from. Absent if `graph` is NULL.
typedef struct {
    Graph *graph;
    Term term;
    const char *place;
    const char *text; // if it was typed
} Formula;

Graph *graph_create(Pool *pool);
bool graph_check(const Graph *graph, const char *place, Fault *fault);

static inline bool is_constant(const Graph *graph, Term term) {
    return graph->nodes[term].op == OP_CONSTANT;
}

static inline bool formula_varies(Formula formula) {
    return formula.graph && !is_constant(formula.graph, formula.term);
}

// Of a formula that does not vary. An absent one is zero.
static inline double constant_value(Formula formula) {
    return formula.graph ? formula.graph->nodes[formula.term].value : 0;
}

static inline bool formula_is_zero(Formula formula) {
    return !formula_varies(formula) && constant_value(formula) == 0;
}

// A constant whose true value lies within `radius` of `value`.
Term uncertain_constant(Graph *graph, double value, double radius);

// One that was rounded to `value`, as π is.
Term rounded_constant(Graph *graph, double value);

// These fold constants, with their radii, and drop what adds zero or multiplies by one.
Term constant(Graph *graph, double value);
Term variable(Graph *graph, Variable which);
Term unary(Graph *graph, Op op, Term a);
Term binary(Graph *graph, Op op, Term a, Term b);
Term choice(Graph *graph, Term condition, Term then, Term otherwise);
Term coordinate_reach(Graph *graph);

static inline Term sum(Graph *graph, Term a, Term b) {
    return binary(graph, OP_ADD, a, b);
}

static inline Term difference(Graph *graph, Term a, Term b) {
    return binary(graph, OP_SUBTRACT, a, b);
}

static inline Term product(Graph *graph, Term a, Term b) {
    return binary(graph, OP_MULTIPLY, a, b);
}

static inline Term quotient(Graph *graph, Term a, Term b) {
    return binary(graph, OP_DIVIDE, a, b);
}

static inline Term scaled(Graph *graph, double factor, Term a) {
    return product(graph, constant(graph, factor), a);
}

static inline Term power(Graph *graph, Term a, double exponent) {
    return binary(graph, OP_POWER, a, constant(graph, exponent));
}
