// Clough–Tocher splines of any degree p ≥ 3 on the reference triangle.
//
// The local functions are first those of the ring: for each side, p coefficients along it and the p
// − 2 inner ones of the row beside it. Then come those that vanish with their slope on the
// boundary.
#pragma once

#include "core/bound/fit.h"
#include "core/element/bernstein.h"

enum { MAX_SPLINE_FUNCTIONS = 6 * (MAX_DEGREE - 1) + 3 * (MAX_DEGREE - 2) * (MAX_DEGREE - 3) / 2 };

typedef struct {
    Bernstein basis;        // of each third, placed as in mesh_split
    double *nets;           // for each local function: its three nets
    double *hessians;       // and its reference Hessian, as a Fit's reference
    double *whole_hessians; // the same for each Bernstein function on the whole triangle
} SplineTables;

// Also sets the fit's sizes and reference.
bool spline_tables_create(Pool *pool, const Bernstein *whole, int degree, SplineTables *tables,
                          Fit *fit, Fault *fault);
