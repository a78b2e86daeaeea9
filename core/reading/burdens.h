// What the loads, springs and columns at points and on lines do to each vertex.
#pragma once

#include "core/problem/level.h"

// With t the direction in which a line leaves the vertex and n its normal, and q and m the force
// and the moment on it there. A doubt is how much of a sum may be the mesh's error.
typedef struct {
    double force; // at the point, without `point_loads`
    bool is_column, is_on_a_line;
    Point pull;     // Σ q t
    Tensor twist;   // Σ m n ⊗ t
    double couples; // Σ |m|
    double step;    // of m along the boundary
    double pull_doubt, couple_doubt;
} Burden;

typedef struct {
    Burden *of;            // each vertex; NULL if none has any
    double least_reaction; // of a column, that is told from none
} Burdens;

// `residual` may be NULL.
bool find_burdens(Pool *pool, const Level *level, const double *residual, Burdens *burdens,
                  Fault *fault);
