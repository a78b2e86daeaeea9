// A cell, or one side of an edge, as a term of a weak form sees it: the unknown functions at the
// quadrature points. The term answers with what multiplies each derivative of the test function,
//
//     F(u; v) = Σ ∫ Σ_s flux_s(u) · v_s,
//
// and with the slopes ∂flux_s/∂u_t, from which the matrix is made.
//
// An inner edge is shown twice, once from each cell and with half its weights. So a term that is
// linear in a derivative gets the mean of that derivative over the two cells.
#pragma once

#include "core/integral/values.h"

// A slot is a component's FIRST or SECOND plus a channel.
enum { FIRST = 0, SECOND = CHANNELS, MAX_COMPONENTS = 2, SLOTS = MAX_COMPONENTS * CHANNELS };

typedef struct {
    int count, cell;
    int slots; // that the form has
    const Point *at;
    const double *weight;
    bool on_edge, on_boundary;
    int edge, side; // these four are set on an edge; the side is 0 or 1
    Point normal;   // out of its first cell
    double penalty; // σ_E/h_E; 0 where the slope may jump freely
    double u[SLOTS][MAX_POINTS];
    double before[CHANNELS][MAX_POINTS]; // the last time step's solution

    bool wants_slopes;
    unsigned has_flux, has_slope[SLOTS]; // a bit for each slot
    double flux[SLOTS][MAX_POINTS], slope[SLOTS][SLOTS][MAX_POINTS];
} Integrand;

static inline Point gradient_at(const Integrand *p, int component, int q) {
    return (Point){p->u[component + DX][q], p->u[component + DY][q]};
}

static inline void add_flux(Integrand *p, int q, int test, double value) {
    p->has_flux |= 1U << test;
    p->flux[test][q] += value;
}

static inline void add_slope(Integrand *p, int q, int test, int trial, double value) {
    if (p->wants_slopes) {
        p->has_slope[test] |= 1U << trial;
        p->slope[test][trial][q] += value;
    }
}

// factor · u_trial · v_test, with its slope.
static inline void add_linear(Integrand *p, int q, int test, int trial, double factor) {
    add_flux(p, q, test, factor * p->u[trial][q]);
    add_slope(p, q, test, trial, factor);
}

// factor · u_a · u_b · v_test, with its slopes.
static inline void add_bilinear(Integrand *p, int q, int test, int a, int b, double factor) {
    add_flux(p, q, test, factor * p->u[a][q] * p->u[b][q]);
    add_slope(p, q, test, a, factor * p->u[b][q]);
    add_slope(p, q, test, b, factor * p->u[a][q]);
}

static inline double coordinate(Point p, int i) {
    return i == 0 ? p.x : p.y;
}
