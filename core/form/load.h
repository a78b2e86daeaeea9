// The functional v ↦ (f, v) + Σ P v(x_P).
#pragma once

#include "core/element/broken.h"
#include "core/formula/program.h"
#include "core/mesh/locate.h"

typedef struct {
    Formula f;
    Point *points;
    double *forces;
    int point_count;
} Loading;

typedef struct {
    const Loading *loading;
    Program *f;
    Hits hits;         // of the point loads
    double *dual_nets; // the functional on each Bernstein basis function
    double total;      // on v = 1
    double absolute;   // ∫|f| + Σ|P|
    double unresolved; // ∫|f| over where quadrature could not follow f
    int worst_cell;    // with the most of that
} Load;

Load *load_create(Pool *pool, const BrokenSpace *broken, const Loading *loading, Fault *fault);

void add_point_loads(const BrokenSpace *broken, const Load *load, double *dual_nets);
