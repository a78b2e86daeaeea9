// The terms of weak forms.
//
// A linear term is a table. With v_s and u_t for derivatives of the test and the trial function,
//
//     a(u, v) = factor ∫ weight(x) Σ_{s,t} of[s][t] v_s u_t.
//
// All else follows from that table: the matrix, the interior penalty terms that its second
// derivatives need, the strong form, and the natural boundary conditions. A table may depend on the
// region and on the place, through a Coefficient. Any other term is a function that gives its flux
// at the points of an Integrand.
#pragma once

#include "core/form/integrand.h"
#include "core/form/material.h"
#include "core/formula/graph.h"

typedef struct {
    double of[SLOTS][SLOTS]; // [test][trial]
} Couplings;

// A state outside the term's domain is a fault of the kind FAULT_NOT_FINITE.
typedef bool Flux(void *context, Integrand *p, Fault *fault);

// The table Σ_i formula_i(x) · units[i].
typedef struct {
    int width; // of that sum
    const Couplings *units;
    int region_count;
    const Formula *formulas; // [region][width]; an absent one is zero
    const bool *scales;      // of a stiffness, by region: are all multiples of the first?
} Coefficient;

// What a term has on lines and at points: ∫ (value · u v + slope · ∂ₙu ∂ₙv), and Σ value · u v.
enum { ON_VALUE, ON_SLOPE, LINE_PARTS };

typedef struct {
    const Formula (*by_rule)[LINE_PARTS], (*by_tag)[LINE_PARTS]; // of the rim's edges, and of any
    int rule_count, tag_count;
    const Point *points;
    const double *values;
    int point_count;
} Attachments;

// A source does not depend on u: its table and its attachments act on 1 in place of u and ∂ₙu. It
// stands on the left of the equation, so it is minus a load.
typedef enum {
    OPERATOR = 0,
    APPLIED = 1, // a source that is a force
    IMPOSED = 2, // one that is a strain: heat, or the settlement of a spring
    ALL_SOURCES = APPLIED | IMPOSED,
} Role;

typedef struct {
    const Couplings *couplings; // if it is linear, and constant in each region
    int region_count;           // if it has a table for each region of the mesh; else 0
    int component;              // FIRST or SECOND: added to the table's slots
    double factor;
    Formula weight;       // may be absent; so far only a term without derivatives has one
    const char *positive; // what a fault calls the weight, which must be positive

    Flux *on_cell, *on_edge; // of any other term; the second may be NULL
    void *context;
    int order; // of the highest derivatives

    Role role;
    const Coefficient *coefficient; // each of these may be NULL
    const Attachments *attachments;
    const struct Placed *placed; // those two on a mesh: see placed.h
} FormTerm;

// Is it an operator, or a source with one of these roles?
static inline bool takes_part(const FormTerm *term, unsigned sources) {
    return term->role == OPERATOR || term->role & sources;
}

static inline bool term_varies(const FormTerm *term) {
    return term->coefficient && !term->couplings;
}

// The units of D's entries; of N's, which are xx, xy and yy; of a moment's as a source; and of u v.
extern const Couplings STIFFNESS_UNITS[STIFFNESS_ENTRIES], MEMBRANE_UNITS[3], MOMENT_UNITS[3],
    VALUE_UNIT[1];

// It has tables if the formulas are constants. Fails only if the pool does.
FormTerm coefficient_term(Pool *pool, Role role, int order, Coefficient coefficient);

// M(u):D²v, the plate. Fails only if the pool does.
FormTerm bending_term(Pool *pool, Materials materials);

// ∇u·∇v
FormTerm gradient_term(double factor);

// ρ u v. Without a formula ρ is 1.
FormTerm mass_term(double factor, Formula density);

static inline const Couplings *term_couplings(const FormTerm *term, int region) {
    return term->couplings + (term->region_count > 0 ? region : 0);
}

// The order that all its derivatives have, if it is linear, without a weight, and for one
// component: then the kernels take it. Otherwise −1.
int term_single_order(const FormTerm *term);

// Is it the bending of one isotropic material? Then it is blind to constants, does not change under
// shifts and rotations, and its strong form is a multiple of Δ²u.
bool is_plain_bending(const FormTerm *term);

static inline bool is_fair_weight(double value) {
    return value >= 1e-60 && value <= 1e60;
}

bool check_weight(const FormTerm *term, double value, Point near, Fault *fault);

// Across a kink [∂v], the Hessian has the part −[∂v] n ⊗ n. This is n ⊗ n in the Hessian's
// channels.
static inline void kink_hessian(Point n, double kink[3]) {
    kink[0] = n.x * n.x;
    kink[1] = n.x * n.y;
    kink[2] = n.y * n.y;
}

// Adds a table times `factor` and `weight`, which may be NULL. On an edge it adds the table's
//
//     − M_nn(u) [∂v] − M_nn(v) [∂u] + σ_E/h_E M_nn(n ⊗ n) [∂u][∂v],
//
// where M is the flux of the second derivatives. If the weight depends on the first function's
// value, `weight_slope` is its derivative.
void add_couplings(Integrand *p, const Couplings *table, int component, double factor,
                   const double *weight, const double *weight_slope);

// The same for a source. On an edge it adds − M_nn [∂v].
void add_source(Integrand *p, const Couplings *table, double factor, const double *weight);

enum { MAX_TERMS = 8 };

// A weak form apart from any mesh.
typedef struct {
    int components; // 0 counts as 1
    int count;
    FormTerm items[MAX_TERMS];
    Materials materials; // of a plate, whose bending is the first term
} TermList;

static inline TermList single_term(FormTerm term) {
    return (TermList){.count = 1, .items = {term}};
}

// One of the material's plain bending and nothing else?
static inline bool is_plain_plate(const TermList *terms) {
    return terms->count == 1 && is_plain_bending(&terms->items[0]);
}

// The first with this role and order; or NULL.
static inline const FormTerm *find_term(const TermList *terms, Role role, int order) {
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->role == role && term->order == order)
            return term;
    return NULL;
}
