// Splits the load into a functional on polynomials, which moments can balance, and a small rest.
#pragma once

#include "core/element/space.h"
#include "core/form/load.h"
#include "core/form/material.h"

// By a finer rule than the solver's.
typedef struct {
    double *dual_nets; // ∫ f v
    double *squares;   // ∫ f² on each cell
    bool resolved; // could quadrature follow f, and is f square integrable as far as it can tell?
} LoadMoments;

bool load_moments(Pool *pool, const BrokenSpace *broken, Program *f, LoadMoments *moments,
                  Fault *fault);

// For one degree k on triangles. Let I keep a function's values at the vertices, and its moments up
// to degree k − 2 on the edges and k − 3 in the cells. Turns moments->dual_nets into a functional ℓ
// with
//     |load(v) − ℓ(I v)| ≤ oscillation · ‖v‖   in the energy norm.
bool split_load(const Space *space, const Load *load, Material material, LoadMoments *moments,
                double *oscillation, Fault *fault);
