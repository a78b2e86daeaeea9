// A cell or an edge as a weak form sees it: the unknown functions at its quadrature points. The
// form answers with what multiplies each derivative of the test function,
//
//     F(u; v) = Σ ∫ Σ_s flux_s(u) · v_s,
//
// and with the slopes ∂flux_s/∂u_t, from which Newton's matrix is made.
#pragma once

#include "core/element/bernstein.h"
#include "core/element/quadrature.h"

// On an edge the first six are means over its cells, and JUMP is the sum of their outward slopes.
typedef enum { VALUE, DX, DY, DXX, DXY, DYY, JUMP, CHANNELS } Channel;

// A slot is a component's FIRST or SECOND plus a channel.
enum { FIRST = 0, SECOND = CHANNELS, MAX_COMPONENTS = 2, SLOTS = MAX_COMPONENTS * CHANNELS };

enum { MAX_PATCH_POINTS = 13 * 13 };

typedef struct {
    int count, cell;
    Point at[MAX_PATCH_POINTS];
    double weight[MAX_PATCH_POINTS]; // they sum to the area or the length
    Point normal;                    // of an edge; so are the next two
    double penalty;                  // σ_E/h_E
    bool on_boundary;
    double u[SLOTS][MAX_PATCH_POINTS];
    double before[CHANNELS][MAX_PATCH_POINTS]; // the last time step's solution

    bool wants_slopes;
    unsigned has_flux, has_slope[SLOTS]; // a bit for each slot
    double flux[SLOTS][MAX_PATCH_POINTS], slope[SLOTS][SLOTS][MAX_PATCH_POINTS];
} Patch;

static inline Point gradient_at(const Patch *p, int component, int q) {
    return (Point){p->u[component + DX][q], p->u[component + DY][q]};
}

static inline void add_flux(Patch *p, int q, int test, double value) {
    p->has_flux |= 1U << test;
    p->flux[test][q] += value;
}

static inline void add_slope(Patch *p, int q, int test, int trial, double value) {
    if (p->wants_slopes) {
        p->has_slope[test] |= 1U << trial;
        p->slope[test][trial][q] += value;
    }
}

// factor · u_trial · v_test, with its slope.
static inline void add_linear(Patch *p, int q, int test, int trial, double factor) {
    add_flux(p, q, test, factor * p->u[trial][q]);
    add_slope(p, q, test, trial, factor);
}

// factor · u_a · u_b · v_test, with its slopes.
static inline void add_bilinear(Patch *p, int q, int test, int a, int b, double factor) {
    add_flux(p, q, test, factor * p->u[a][q] * p->u[b][q]);
    add_slope(p, q, test, a, factor * p->u[b][q]);
    add_slope(p, q, test, b, factor * p->u[a][q]);
}

// The channels of ∂ᵢ and of ∂ᵢ∂ⱼ, for sums over the axes 0 and 1.
static inline int slope_along(int i) {
    return DX + i;
}

static inline int curvature_along(int i, int j) {
    return DXX + i + j;
}

static inline double coordinate(Point p, int i) {
    return i == 0 ? p.x : p.y;
}
