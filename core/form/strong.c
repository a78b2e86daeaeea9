#include "core/form/strong.h"

#include "core/base/vector.h"
#include "core/form/placed.h"
#include "core/formula/derivative.h"
#include "core/formula/polar.h"

// The channel is ∂xⁱ ∂yʲ, with j as given here and i + j its order.
static int y_order(int channel) {
    return channel - first_channel(order_of(channel));
}

const Couplings *sum_couplings(Pool *pool, const TermList *terms, Fault *fault) {
    int regions = max_int(1, terms->materials.by_cell ? terms->items[0].coefficient->region_count
                                                      : terms->materials.count);
    Couplings *sums = NEW(pool, Couplings, regions);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        for (int r = 0;
             r < regions && term->couplings && !term->weight.graph && term->role == OPERATOR; r++)
            for (int s = VALUE; s < JUMP; s++)
                vector_add(JUMP, term->factor, term_couplings(term, r)->of[s], sums[r].of[s]);
    return sums;
}

// to += t · the derivative along an axis
static void add_derivative(const Bernstein *basis, const CellMap *map, const double *net, int axis,
                           double t, double *to) {
    double derived[MAX_NET];
    net_derivative(basis, net, reference_direction(map, (Point){axis == 0, axis == 1}), derived);
    vector_add(basis->size, t, derived, to);
}

// Adds the fluxes of a source, or of an operator that varies, by their values at the nodes.
static void add_fitted_fluxes(const FormTerm *term, int cell, int n, Forces *f) {
    const Coefficient *c = term->coefficient;
    const Fitted *fitted = term->placed->of_cell[cell];
    const Interpolation *nodes = term->placed->interpolations[term->placed->broken->degree[cell]];
    int first = first_channel(term->order), last = first + term->order;
    for (int s = first; s <= last && term->role != OPERATOR; s++)
        for (int i = 0; i < c->width; i++)
            for (int at = 0; at < n; at++)
                f->flux[s][at] +=
                    term->factor * c->units[i].of[s][VALUE] * fitted_coefficient(fitted, i, at);
    if (term->role != OPERATOR)
        return;

    double values[JUMP][MAX_NET] = {{0}}, net[MAX_NET];
    for (int q = 0; q < n; q++) {
        double u[JUMP];
        for (int t = first; t <= last; t++)
            u[t] = vector_dot(n, nodes->basis + q * n, channel_net(&f->u, t));
        for (int i = 0; i < c->width; i++) {
            double value = fitted_at(fitted, i, nodes->basis + q * n);
            for (int s = first; s <= last; s++)
                values[s][q] +=
                    value * vector_dot(term->order + 1, c->units[i].of[s] + first, u + first);
        }
    }
    for (int s = first; s <= last; s++) {
        interpolate_at_nodes(nodes, values[s], net);
        vector_add(n, term->factor, net, f->flux[s]);
    }
}

void cell_forces(const TermList *terms, const Couplings *sums, const BrokenSpace *broken,
                 const double *nets, int cell, Forces *f) {
    const Couplings *table = &sums[cell_region(broken->mesh, cell)];
    const Bernstein *basis = cell_basis(broken, cell);
    CellMap map = cell_map(broken->mesh, cell);
    int n = basis->size;
    net_derivatives(basis, &map, nets + broken->start[cell], &f->u);
    for (int s = VALUE; s < JUMP; s++) {
        vector_zero(n, f->flux[s]);
        for (int t = VALUE; t < JUMP; t++)
            if (table->of[s][t] != 0)
                vector_add(n, table->of[s][t], channel_net(&f->u, t), f->flux[s]);
    }
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (!term->weight.graph && (term_varies(term) || term->role != OPERATOR))
            add_fitted_fluxes(term, cell, n, f);
    for (int i = 0; i < 2; i++) { // Q_i = Σ_j ∂_j M_ij − N_i
        vector_zero(n, f->shear[i]);
        vector_add(n, -1, f->flux[slope_along(i)], f->shear[i]);
        for (int j = 0; j < 2; j++)
            add_derivative(basis, &map, f->flux[curvature_along(i, j)], j, i == j ? 1 : 0.5,
                           f->shear[i]);
    }
}

void cell_strong_form(const BrokenSpace *broken, int cell, const Forces *forces, double *load) {
    const Bernstein *basis = cell_basis(broken, cell);
    CellMap map = cell_map(broken->mesh, cell);
    vector_copy(basis->size, forces->flux[VALUE], load);
    for (int i = 0; i < 2; i++)
        add_derivative(basis, &map, forces->shear[i], i, 1, load);
}

typedef struct {
    double of[SMOOTH_ORDERS][SMOOTH_ORDERS]; // [n][j] is ∂xⁿ⁻ʲ ∂yʲ
} Partials;

// ∂xⁱ ∂yʲ of the flux of channel s.
static double flux_at(const Couplings *table, const Partials *g, int s, int i, int j) {
    double flux = 0;
    for (int t = VALUE; t < JUMP; t++)
        flux += table->of[s][t] * g->of[order_of(t) + i + j][y_order(t) + j];
    return flux;
}

static Tensor moment_at(const Couplings *table, const Partials *g, int i, int j) {
    return (Tensor){flux_at(table, g, DXX, i, j), flux_at(table, g, DXY, i, j) / 2,
                    flux_at(table, g, DYY, i, j)};
}

bool boundary_traces(const Smooth *g, const Couplings *table, Point point, Point normal,
                     Traces *traces, Fault *fault) {
    Partials d;
    Point inside = smooth_inside(g, point, times(-1, normal));
    for (int order = 0; order < SMOOTH_ORDERS; order++)
        if (!smooth_at(g, order, order > 0 ? inside : point, d.of[order], fault))
            return false;
    Point tangent = turned(normal);
    Tensor m = moment_at(table, &d, 0, 0), m_x = moment_at(table, &d, 1, 0),
           m_y = moment_at(table, &d, 0, 1);
    Point membrane = {flux_at(table, &d, DX, 0, 0), flux_at(table, &d, DY, 0, 0)};
    double shear = dot(minus((Point){m_x.xx + m_y.xy, m_x.xy + m_y.yy}, membrane), normal);
    Point twist_gradient = {tensor_along(m_x, normal, tangent), tensor_along(m_y, normal, tangent)};
    *traces = (Traces){.value = d.of[0][0],
                       .slope = dot((Point){d.of[1][0], d.of[1][1]}, normal),
                       .moment = tensor_along(m, normal, normal),
                       .twist = tensor_along(m, normal, tangent),
                       .shear = shear,
                       .kirchhoff = shear + dot(twist_gradient, tangent)};
    return true;
}

static Term differentiate(Graph *graph, Term term, int channel) {
    return partial(graph, term, order_of(channel) - y_order(channel), y_order(channel));
}

// An entry of the term's table in the first region.
static Term coupling_formula(const FormTerm *term, Graph *graph, int s, int t) {
    if (!term_varies(term))
        return constant(graph, term->factor * term->couplings->of[s][t]);
    const Coefficient *c = term->coefficient;
    Term total = TERM_ZERO;
    for (int i = 0; i < c->width; i++)
        if (c->formulas[i].graph && c->units[i].of[s][t] != 0)
            total = sum(graph, total,
                        scaled(graph, term->factor * c->units[i].of[s][t], c->formulas[i].term));
    return total;
}

// Σ_s (−1)^|s| ∂^s flux_s. Δ² has its own formula, which knows the singular solutions at corners.
static Term term_formula(const FormTerm *term, Graph *graph, const Term *u, int component) {
    int v = component * CHANNELS - term->component; // the first of the test function's slots
    if (v < 0)
        return TERM_ZERO;
    if (is_plain_bending(term))
        return v > 0 ? TERM_ZERO
                     : scaled(graph, term->factor * term->couplings->of[DXX][DXX],
                              bilaplacian(graph, u[component]));
    Term total = TERM_ZERO;
    for (int s = VALUE; s < JUMP; s++) {
        Term flux = TERM_ZERO;
        for (int t = 0; t < SLOTS - term->component; t++) {
            Term coupling = coupling_formula(term, graph, v + s, t);
            if (formula_is_zero((Formula){graph, coupling}))
                continue;
            Term trial = differentiate(graph, u[(term->component + t) / CHANNELS], t % CHANNELS);
            flux = sum(graph, flux,
                       product(graph, coupling, term->role == OPERATOR ? trial : TERM_ONE));
        }
        if (term->weight.graph)
            flux = product(graph, term->weight.term, flux);
        total = (order_of(s) == 1 ? difference : sum)(graph, total, differentiate(graph, flux, s));
    }
    return total;
}

Term strong_formula(const TermList *terms, Graph *graph, const Term *u, int component) {
    Term total = TERM_ZERO;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        total = sum(graph, total, term_formula(term, graph, u, component));
    return total;
}
