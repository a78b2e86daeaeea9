#include "core/formula/polar.h"

#include "core/base/geometry.h"
#include "core/formula/arithmetic.h"
#include "core/formula/derivative.h"

// Shared subexpressions could make a search take exponentially long.
enum { MOST_VISITS = 5000, MOST_FACTORS = 16 };

typedef struct {
    Graph *graph;
    Term angle; // θ = atan2(a, b), with a and b linear
    int visits;
} Polar;

static Node node_of(const Polar *polar, Term term) {
    return polar->graph->nodes[term];
}

static bool may_go_on(Polar *polar) {
    return ++polar->visits < MOST_VISITS;
}

static double value_at_origin(Polar *polar, Term linear) {
    Node node = node_of(polar, linear);
    if (op_arity(node.op) == 0)
        return node.op == OP_CONSTANT ? node.value : 0;
    if (!may_go_on(polar))
        return NAN;
    return op_value(node.op, value_at_origin(polar, node.operand[0]),
                    value_at_origin(polar, node.operand[1]), 0);
}

// Are two linear functions coordinates in a frame that is only moved, turned and scaled? Then this
// is where both vanish.
static bool find_centre(Polar *polar, Term a, Term b, Point *centre) {
    Point gradient[2];
    if (node_of(polar, a).degree != 1 || node_of(polar, b).degree != 1)
        return false;
    for (int i = 0; i < 2; i++) {
        Term x = derivative(polar->graph, i ? b : a, VARIABLE_X);
        Term y = derivative(polar->graph, i ? b : a, VARIABLE_Y);
        gradient[i] = (Point){node_of(polar, x).value, node_of(polar, y).value};
    }
    double scale = dot(gradient[0], gradient[0]);
    *centre = times(-1 / scale, plus(times(value_at_origin(polar, a), gradient[0]),
                                     times(value_at_origin(polar, b), gradient[1])));
    return lesser(distance(gradient[1], turned(gradient[0])),
                  distance(gradient[0], turned(gradient[1]))) < 1e-15 * sqrt(scale);
}

// Is it a² + b², a multiple of the squared distance from the angle's centre? To within the rounding
// of the numbers that were typed.
static bool is_squared_radius(Polar *polar, Term term) {
    Node sum = node_of(polar, term), angle = node_of(polar, polar->angle);
    Node first = node_of(polar, sum.operand[0]), second = node_of(polar, sum.operand[1]);
    Point centre, of_angle;
    return sum.op == OP_ADD && first.op == OP_MULTIPLY && first.operand[0] == first.operand[1] &&
           second.op == OP_MULTIPLY && second.operand[0] == second.operand[1] &&
           find_centre(polar, first.operand[0], second.operand[0], &centre) &&
           find_centre(polar, angle.operand[0], angle.operand[1], &of_angle) &&
           distance(centre, of_angle) <= 1e-15 * norm(centre);
}

// The p of a factor that is a multiple of rᵖ; or NO_TERM.
static Term radial_power(Polar *polar, Term term) {
    Node node = node_of(polar, term);
    if (is_squared_radius(polar, term))
        return constant(polar->graph, 2);
    if (node.op == OP_SQRT && is_squared_radius(polar, node.operand[0]))
        return TERM_ONE;
    if (node.op == OP_POWER && is_constant(polar->graph, node.operand[1]) &&
        is_squared_radius(polar, node.operand[0]))
        return scaled(polar->graph, 2, node.operand[1]);
    return NO_TERM;
}

// Of a product or quotient with a constant, the other operand; else −1.
static int scaled_operand(const Polar *polar, Node node) {
    if (node.op != OP_MULTIPLY && node.op != OP_DIVIDE)
        return -1;
    if (is_constant(polar->graph, node.operand[1]))
        return 0;
    return node.op == OP_MULTIPLY && is_constant(polar->graph, node.operand[0]) ? 1 : -1;
}

// A linear map, given on what is no sum or multiple. NO_TERM where it is not defined.
typedef Term LinearMap(Polar *polar, Term term, Term parameter);

static Term by_linearity(Polar *polar, LinearMap *map, Term term, Term parameter) {
    Node node = node_of(polar, term);
    int only = node.op == OP_NEGATE ? 0 : scaled_operand(polar, node);
    if (!may_go_on(polar))
        return NO_TERM;
    if (only < 0 && node.op != OP_ADD && node.op != OP_SUBTRACT)
        return map(polar, term, parameter);
    for (int i = 0; i < 2; i++)
        if (only < 0 || only == i)
            node.operand[i] = by_linearity(polar, map, node.operand[i], parameter);
    if (node.operand[0] == NO_TERM || node.operand[1] == NO_TERM)
        return NO_TERM;
    return node.op == OP_NEGATE ? unary(polar->graph, node.op, node.operand[0])
                                : binary(polar->graph, node.op, node.operand[0], node.operand[1]);
}

// The ω of ωθ + φ, where φ may jump, as in if(θ < 0, θ + 2π, θ).
static Term frequency(Polar *polar, Term term, Term unused) {
    Node node = node_of(polar, term);
    if (term == polar->angle)
        return TERM_ONE;
    if (derivative(polar->graph, term, VARIABLE_X) == TERM_ZERO &&
        derivative(polar->graph, term, VARIABLE_Y) == TERM_ZERO)
        return TERM_ZERO;
    if (node.op != OP_IF)
        return NO_TERM;
    Term then = by_linearity(polar, frequency, node.operand[1], unused);
    return then == by_linearity(polar, frequency, node.operand[2], unused) ? then : NO_TERM;
}

// g″ + p² g, for a sine, a cosine or a linear function of θ.
static Term angular_laplacian(Polar *polar, Term g, Term p) {
    Graph *graph = polar->graph;
    Node node = node_of(polar, g);
    bool is_wave = node.op == OP_SIN || node.op == OP_COS;
    Term omega = by_linearity(polar, frequency, is_wave ? node.operand[0] : g, p);
    if (omega == NO_TERM)
        return NO_TERM;
    omega = is_wave ? omega : TERM_ZERO;
    return product(graph, product(graph, sum(graph, p, omega), difference(graph, p, omega)), g);
}

static bool has_angle(Polar *polar, Term term) {
    Node node = node_of(polar, term);
    bool found = term == polar->angle;
    for (int i = 0; i < op_arity(node.op) && !found && term > polar->angle; i++)
        found = may_go_on(polar) && has_angle(polar, node.operand[i]);
    return found;
}

typedef struct {
    Term items[MOST_FACTORS];
    int count;
} Factors;

static void gather_factors(Polar *polar, Term term, int room, Factors *factors) {
    Node node = node_of(polar, term);
    if (node.op == OP_MULTIPLY && room >= 2) {
        int before = factors->count;
        gather_factors(polar, node.operand[0], room - 1, factors);
        gather_factors(polar, node.operand[1], room - (factors->count - before), factors);
    } else {
        factors->items[factors->count++] = term;
    }
}

// A function s with its Laplacian and bilaplacian.
typedef struct {
    Term self, once, twice;
} Laplacians;

static Laplacians plain_laplacians(Graph *graph, Term term) {
    Term once = laplacian(graph, term);
    return (Laplacians){term, once, laplacian(graph, once)};
}

// Of R · g, with R a multiple of rᵖ. With θ = atan2(a, b), 1/r² is |∇a|²/(a² + b²).
static bool separated_laplacians(Polar *polar, Term radial, Term p, Term g, Laplacians *s) {
    Graph *graph = polar->graph;
    Term once = by_linearity(polar, angular_laplacian, g, p);
    Term lowered = difference(graph, p, constant(graph, 2));
    Term twice = once == NO_TERM ? once : by_linearity(polar, angular_laplacian, once, lowered);
    if (twice == NO_TERM)
        return false;
    Node angle = node_of(polar, polar->angle);
    Term a = angle.operand[0], b = angle.operand[1];
    Term scale = sum(graph, power(graph, derivative(graph, a, VARIABLE_X), 2),
                     power(graph, derivative(graph, a, VARIABLE_Y), 2));
    Term over_r2 = quotient(graph, scale, sum(graph, power(graph, a, 2), power(graph, b, 2)));
    Term first = product(graph, radial, over_r2), second = product(graph, first, over_r2);
    *s = (Laplacians){product(graph, radial, g), product(graph, first, once),
                      product(graph, second, twice)};
    return true;
}

// Σ ∂ᵅa ∂ᵅb over the ordered derivatives of this order, which is 1 or 2.
static Term contraction(Graph *graph, Term a, Term b, int order) {
    Term total = TERM_ZERO;
    for (int j = 0; j <= order; j++) {
        Term pair =
            product(graph, partial(graph, a, order - j, j), partial(graph, b, order - j, j));
        total = sum(graph, total, j > 0 && j < order ? scaled(graph, 2, pair) : pair);
    }
    return total;
}

// Δ (ws)  = w Δs + 2 ∇w·∇s + Δw s
// Δ²(ws) = w Δ²s + 4 ∇w·∇Δs + 2 Δw Δs + 4 D²w:D²s + 4 ∇Δw·∇s + Δ²w s
static Term leibniz(Graph *g, Laplacians w, Laplacians s, bool twice) {
    if (!twice)
        return sum(g, sum(g, product(g, w.self, s.once), product(g, w.once, s.self)),
                   scaled(g, 2, contraction(g, w.self, s.self, 1)));
    Term ends = sum(g, product(g, w.self, s.twice), product(g, w.twice, s.self));
    Term mixed = sum(g, contraction(g, w.self, s.self, 2),
                     sum(g, contraction(g, w.self, s.once, 1), contraction(g, w.once, s.self, 1)));
    return sum(g, sum(g, ends, scaled(g, 4, mixed)), scaled(g, 2, product(g, w.once, s.once)));
}

// Of a product: a factor in θ, with the powers of r if it is a function of θ alone, times the rest.
// `twice` is TERM_ONE for the bilaplacian, and TERM_ZERO for the Laplacian.
static Term product_laplacian(Polar *polar, Term term, Term twice) {
    Graph *graph = polar->graph;
    Factors factors = {0};
    gather_factors(polar, term, MOST_FACTORS, &factors);
    Term g = NO_TERM, radial = TERM_ONE, p = TERM_ZERO, rest = TERM_ONE;
    for (const Term *factor = factors.items; factor < factors.items + factors.count; factor++) {
        Term exponent = radial_power(polar, *factor);
        if (exponent != NO_TERM) {
            radial = product(graph, radial, *factor);
            p = sum(graph, p, exponent);
        } else if (g == NO_TERM && has_angle(polar, *factor)) {
            g = *factor;
        } else {
            rest = product(graph, rest, *factor);
        }
    }
    Laplacians s;
    if (g == NO_TERM || !separated_laplacians(polar, radial, p, g, &s)) {
        if (g == NO_TERM || factors.count == 1)
            return twice ? plain_laplacians(graph, term).twice : laplacian(graph, term);
        s = (Laplacians){g, by_linearity(polar, product_laplacian, g, TERM_ZERO),
                         by_linearity(polar, product_laplacian, g, TERM_ONE)};
        rest = product(graph, rest, radial);
    }
    if (s.once == NO_TERM || s.twice == NO_TERM)
        return NO_TERM;
    return leibniz(graph, plain_laplacians(graph, rest), s, twice);
}

static Term find_angle(Polar *polar, Term term) {
    for (polar->angle = 0; polar->angle < term && !polar->graph->in_space; polar->angle++) {
        Node node = node_of(polar, polar->angle);
        Point centre;
        if (node.op == OP_ATAN2 && find_centre(polar, node.operand[0], node.operand[1], &centre) &&
            has_angle(polar, term))
            return polar->angle;
    }
    return NO_TERM;
}

Term bilaplacian(Graph *graph, Term term) {
    Polar polar = {.graph = graph};
    Term result = find_angle(&polar, term) == NO_TERM
                      ? NO_TERM
                      : by_linearity(&polar, product_laplacian, term, TERM_ONE);
    return result != NO_TERM ? result : plain_laplacians(graph, term).twice;
}
