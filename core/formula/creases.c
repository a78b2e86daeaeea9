#include "core/formula/creases.h"

// The linear functions that a term is made of, piece by piece. None if it is not so made.
enum { MAX_FACETS = 8 };

typedef struct {
    Linear of[MAX_FACETS];
    int count;
} Facets;

static Linear combine(double s, Linear a, double t, Linear b) {
    return (Linear){plus(times(s, a.gradient), times(t, b.gradient)), s * a.offset + t * b.offset};
}

static void add_facet(Facets *facets, Linear facet) {
    if (facets->count < MAX_FACETS)
        facets->of[facets->count++] = facet;
}

static bool is_flat(Linear a) {
    return a.gradient.x == 0 && a.gradient.y == 0;
}

static void add_result(Facets *facets, Op op, Linear a, Linear b) {
    if (op == OP_ADD || op == OP_SUBTRACT)
        add_facet(facets, combine(1, a, op == OP_ADD ? 1 : -1, b));
    else if (op == OP_MULTIPLY && (is_flat(a) || is_flat(b)))
        add_facet(facets, is_flat(a) ? combine(a.offset, b, 0, b) : combine(b.offset, a, 0, a));
    else if (op == OP_DIVIDE && is_flat(b) && b.offset != 0)
        add_facet(facets, combine(1 / b.offset, a, 0, a));
}

static Facets facets_of(const Node *node, const Facets *a, const Facets *b, const Facets *c) {
    Facets facets = {0};
    if (node->op == OP_CONSTANT)
        add_facet(&facets, (Linear){.offset = node->value});
    if (node->op == OP_VARIABLE && node->value <= VARIABLE_Y)
        add_facet(&facets, (Linear){{node->value == VARIABLE_X, node->value == VARIABLE_Y}});
    for (int i = 0; i < a->count; i++) {
        if (node->op == OP_ABS)
            add_facet(&facets, a->of[i]);
        if (node->op == OP_ABS || node->op == OP_NEGATE)
            add_facet(&facets, combine(-1, a->of[i], 0, a->of[i]));
        for (int j = 0; j < b->count; j++)
            add_result(&facets, node->op, a->of[i], b->of[j]);
    }
    for (int i = 0; node->op == OP_IF && i < b->count + c->count; i++)
        add_facet(&facets, i < b->count ? b->of[i] : c->of[i - b->count]);
    return facets;
}

static void add_crease(Creases *creases, Linear line) {
    if (is_flat(line) || creases->count == MAX_CREASES)
        return;
    double sign = line.gradient.x > 0 || (line.gradient.x == 0 && line.gradient.y > 0) ? 1 : -1;
    line = combine(sign / norm(line.gradient), line, 0, line);
    for (const Linear *known = creases->items; known < creases->items + creases->count; known++)
        if (distance(known->gradient, line.gradient) < 1e-12 &&
            fabs(known->offset - line.offset) <= 1e-12 * fabs(line.offset))
            return;
    if (isfinite(line.offset))
        creases->items[creases->count++] = line;
}

// A comparison's second operand is only its slack.
static int operands_that_count(Op op) {
    return op == OP_EXCEEDS ? 1 : op_arity(op);
}

bool find_creases(const Formula *formulas, int count, Creases *creases, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Graph *graph = NULL;
    for (int i = 0; i < count; i++)
        graph = formula_varies(formulas[i]) ? formulas[i].graph : graph;
    if (!graph)
        return true;
    int *slot = NEW(&scratch, int, graph->count),
        used = 1; // of each node that is needed; slot 0 stays empty
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < count; i++)
        slot[formulas[i].term] = formula_varies(formulas[i]) || slot[formulas[i].term];
    for (Term t = graph->count - 1; t >= 0; t--) {
        for (int i = 0; slot[t] && i < operands_that_count(graph->nodes[t].op); i++)
            slot[graph->nodes[t].operand[i]] = 1;
        slot[t] = slot[t] ? used++ : 0;
    }
    Facets *facets = NEW(&scratch, Facets, used);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (Term t = 0; t < graph->count; t++) {
        const Node *node = &graph->nodes[t];
        const Facets *first = &facets[slot[node->operand[0]]];
        if (!slot[t])
            continue;
        facets[slot[t]] = facets_of(node, first, &facets[slot[node->operand[1]]],
                                    &facets[slot[node->operand[2]]]);
        for (int i = 0; (node->op == OP_ABS || node->op == OP_SIGN || node->op == OP_EXCEEDS) &&
                        i < first->count;
             i++)
            add_crease(creases, first->of[i]);
    }
    return true;
}
