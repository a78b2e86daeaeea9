#include "core/form/term.h"

#include "core/base/vector.h"
#include <float.h>

// M:D²v counts M_xy v_xy twice.
const Couplings STIFFNESS_UNITS[] = {
    {.of[DXX][DXX] = 1},
    {.of[DXX][DYY] = 1, .of[DYY][DXX] = 1},
    {.of[DXX][DXY] = 2, .of[DXY][DXX] = 2},
    {.of[DYY][DYY] = 1},
    {.of[DYY][DXY] = 2, .of[DXY][DYY] = 2},
    {.of[DXY][DXY] = 4},
};
const Couplings MOMENT_UNITS[] = {
    {.of[DXX][VALUE] = 1}, {.of[DXY][VALUE] = 2}, {.of[DYY][VALUE] = 1}};
const Couplings MEMBRANE_UNITS[] = {
    {.of[DX][DX] = 1}, {.of[DX][DY] = 1, .of[DY][DX] = 1}, {.of[DY][DY] = 1}};
const Couplings VALUE_UNIT[] = {{.of[VALUE][VALUE] = 1}};

static void add_unit(const Couplings *unit, double value, Couplings *table) {
    for (int s = VALUE; s < JUMP; s++)
        vector_add(JUMP, value, unit->of[s], table->of[s]);
}

FormTerm coefficient_term(Pool *pool, Role role, int order, Coefficient c) {
    FormTerm term = {.factor = 1, .order = order, .role = role, pool_copy(pool, &c, 1, sizeof c)};
    for (int i = 0; i < c.region_count * c.width; i++)
        if (formula_varies(c.formulas[i]))
            return term;
    Couplings *tables = NEW(pool, Couplings, c.region_count);
    for (int region = 0; tables && region < c.region_count; region++)
        for (int i = 0; i < c.width; i++)
            add_unit(&c.units[i], constant_value(c.formulas[region * c.width + i]),
                     &tables[region]);
    term.couplings = tables;
    term.region_count = c.region_count > 1 ? c.region_count : 0;
    return term;
}

FormTerm bending_term(Pool *pool, Materials materials) {
    Couplings *tables = NEW(pool, Couplings, materials.count);
    for (int region = 0; tables && region < materials.count; region++) {
        double entries[STIFFNESS_ENTRIES];
        material_entries(materials.of[region], entries);
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            add_unit(&STIFFNESS_UNITS[i], entries[i], &tables[region]);
    }
    return (FormTerm){tables, materials.count > 1 ? materials.count : 0, .factor = 1, .order = 2};
}

FormTerm gradient_term(double factor) {
    static const Couplings TABLE = {.of[DX][DX] = 1, .of[DY][DY] = 1};
    return (FormTerm){&TABLE, .factor = factor, .order = 1};
}

FormTerm mass_term(double factor, Formula density) {
    return (FormTerm){VALUE_UNIT, .factor = factor, .weight = density,
                      .positive = "mass for each unit of area"};
}

int term_single_order(const FormTerm *term) {
    if (!term->couplings || term->weight.graph || term->role != OPERATOR)
        return -1;
    int first = first_channel(term->order), last = first + term->order;
    for (int region = 0; region < max_int(1, term->region_count); region++)
        for (int s = 0; s < SLOTS; s++)
            for (int t = 0; t < SLOTS; t++)
                if (term->couplings[region].of[s][t] != 0 &&
                    (min_int(s, t) < first || max_int(s, t) > last))
                    return -1;
    return term->order;
}

// Isotropy leaves D on the diagonal, Dν off it, and 2D(1 − ν) for the twist.
bool is_plain_bending(const FormTerm *term) {
    if (term->region_count > 0 || term_single_order(term) != 2)
        return false;
    const double(*c)[SLOTS] = term->couplings->of;
    double misfit = fabs(c[DXX][DXX] - c[DYY][DYY]) + fabs(c[DXX][DXY]) + fabs(c[DYY][DXY]) +
                    fabs(c[DXY][DXY] - 2 * (c[DXX][DXX] - c[DXX][DYY]));
    return misfit <= 8 * DBL_EPSILON * c[DXX][DXX];
}

bool check_weight(const FormTerm *term, double value, Point near, Fault *fault) {
    return is_fair_weight(value) ||
           FAIL(fault, FAULT_INVALID, term->weight.place,
                "The %s is %g near (%g, %g). It must be positive everywhere, and between 1e-60 "
                "and 1e60.",
                term->positive, value, near.x, near.y);
}

typedef struct {
    Integrand *p;
    const double *weight, *slope;
} Weighted;

// value · weight · u_trial · v_test at every point.
static inline void add_coupling(Weighted w, int test, int trial, double value) {
    if (value == 0)
        return;
    Integrand *p = w.p;
    p->has_flux |= 1U << test;
    for (int q = 0; q < p->count; q++)
        p->flux[test][q] += (w.weight ? value * w.weight[q] : value) * p->u[trial][q];
    for (int q = 0; q < p->count && p->wants_slopes; q++) {
        add_slope(p, q, test, trial, w.weight ? value * w.weight[q] : value);
        if (w.slope)
            add_slope(p, q, test, VALUE, value * w.slope[q] * p->u[trial][q]);
    }
}

// Between the components that begin at the slots v and u of the table, which are moved by `shift`.
static void add_edge_terms(Weighted w, const Couplings *table, int v, int u, int shift,
                           double factor) {
    double kink[3], stiffness = 0;
    kink_hessian(w.p->normal, kink);
    for (int i = 0; i < 3; i++) {
        double of_u = 0, of_v = 0; // what the i-th second derivative adds to M_nn(u), and M_nn(v)
        for (int j = 0; j < 3; j++) {
            of_u += factor * kink[j] * table->of[v + DXX + j][u + DXX + i];
            of_v += factor * table->of[v + DXX + i][u + DXX + j] * kink[j];
        }
        add_coupling(w, shift + v + JUMP, shift + u + DXX + i, -of_u);
        add_coupling(w, shift + v + DXX + i, shift + u + JUMP, -of_v);
        stiffness += of_u * kink[i];
    }
    add_coupling(w, shift + v + JUMP, shift + u + JUMP, w.p->penalty * stiffness);
}

void add_couplings(Integrand *p, const Couplings *table, int component, double factor,
                   const double *weight, const double *weight_slope) {
    Weighted w = {p, weight, weight_slope};
    int end = p->slots - component;
    if (!p->on_edge) {
        for (int s = 0; s < end; s++)
            for (int t = 0; t < end; t++)
                add_coupling(w, component + s, component + t, factor * table->of[s][t]);
    } else if (p->penalty > 0) {
        for (int v = FIRST; v < end; v += CHANNELS)
            for (int u = FIRST; u < end; u += CHANNELS)
                add_edge_terms(w, table, v, u, component, factor);
    }
}

void add_source(Integrand *p, const Couplings *table, double factor, const double *weight) {
    double flux[CHANNELS] = {0}, kink[3];
    kink_hessian(p->normal, kink);
    for (int s = VALUE; s < JUMP && !p->on_edge; s++)
        flux[s] = table->of[s][VALUE];
    for (int i = 0; i < 3 && p->on_edge && p->penalty > 0; i++)
        flux[JUMP] -= kink[i] * table->of[DXX + i][VALUE];
    for (int s = VALUE; s < CHANNELS; s++)
        for (int q = 0; q < p->count && flux[s] != 0; q++)
            add_flux(p, q, s, factor * flux[s] * (weight ? weight[q] : 1));
}
