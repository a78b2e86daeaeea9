// The functional v ↦ (f, v) + Σ P v(x_P).
#pragma once

#include "core/integral/pressure.h"
#include "core/mesh/locate.h"

typedef struct {
    Formula f;
    Point *points;
    double *forces;
    int point_count;
    bool
        derived; // is f that of an exact solution? Then its terms may be far greater than their sum
} Loading;

typedef struct {
    const Loading *loading;
    Program *f;
    Pressure pressure; // f's part
    Hits hits;         // of the point loads
    double *dual_nets; // the functional on each Bernstein basis function
    double total;      // on v = 1
    double absolute;   // ∫|f| + Σ|P|
} Load;

Load *load_create(Pool *pool, const BrokenSpace *broken, const Loading *loading, Fault *fault);

// May quadrature have missed more than a fiftieth of it?
bool load_is_in_doubt(const Load *load);

void add_point_loads(const BrokenSpace *broken, const Load *load, double *dual_nets);
