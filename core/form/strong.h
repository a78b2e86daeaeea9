// The strong form of linear terms, which integration by parts gives from their tables.
//
// With M, N and F the fluxes of the second derivatives, the first, and the value,
//
//     a(u, v) = ∫ (div Q + F) v + ∮ M_nn ∂ₙv + M_nt ∂ₜv − Q·n v,     Q = div M − N.
//
// It is needed for a discrete function, at a point of a given function, and as a formula.
#pragma once

#include "core/element/broken.h"
#include "core/form/term.h"
#include "core/formula/smooth.h"

// The sum of the first component's constant operators without a weight, for each region.
const Couplings *sum_couplings(Pool *pool, const TermList *terms, Fault *fault);

// As nets on one cell.
typedef struct {
    Derivatives u;
    double flux[JUMP][MAX_NET]; // by the test function's channel; that of DXY is 2 M_xy
    double shear[2][MAX_NET];   // Q
} Forces;

// With the sources. A product with a coefficient that varies is interpolated.
void cell_forces(const TermList *terms, const Couplings *sums, const BrokenSpace *broken,
                 const double *nets, int cell, Forces *forces);

// The net of div Q + F: the load that the forces are in equilibrium with.
void cell_strong_form(const BrokenSpace *broken, int cell, const Forces *forces, double *load);

// What a function g does at a boundary point with outward normal n and tangent t.
typedef struct {
    double value, slope;
    double moment, twist; // M_nn and M_nt
    double shear;         // Q·n
    double kirchhoff;     // shear + ∂ₜ twist, the force that a free edge is without
} Traces;

// A NULL function is zero.
bool boundary_traces(const Smooth *g, const Couplings *table, Point point, Point normal,
                     Traces *traces, Fault *fault);

// One component of div Q + F for the functions u, with the first region's coefficients and sources.
Term strong_formula(const TermList *terms, Graph *graph, const Term *u, int component);
