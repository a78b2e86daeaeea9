// Bounds with boundary data. If one function g is the data of all edges, u − g has no data and the
// load f − DΔ²g, so the theorems hold for that.
#pragma once

#include "core/problem/level.h"

// Do all boundary edges have the same data? Without data its graph is NULL.
bool find_common_data(const Boundary *boundary, Formula *g);

// Makes it the problem of u − g.
void subtract_data(Problem *problem, Formula g);

// Has g no jump or kink on the plate, as its form shows? Otherwise Δ²g is no function.
bool is_data_smooth(const Mesh *mesh, Formula g, bool *smooth, Fault *fault);

// A piecewise polynomial w near u_h − g, on the level's cells.
typedef struct {
    const BrokenSpace *broken;
    double *nets;
} Approximation;

bool approximate_difference(Pool *pool, const Level *level, Formula g, Approximation *w,
                            Fault *fault);

// A bound on ‖u_h − g − w‖ in the energy norm, which may be infinite. Quadrature adds little to it
// beside `scale`.
bool bound_difference(const Level *level, Formula g, Approximation w, double scale, double *bound,
                      Fault *fault);
