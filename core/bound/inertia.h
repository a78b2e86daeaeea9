// How many eigenvalues of a symmetric matrix are not positive, whatever round-off does.
#pragma once

#include "core/algebra/sparse.h"

// Success proves that matrix + diag(error) has at most `count` eigenvalues ≤ 0. The last `border`
// rows may be full, and are in no clique.
bool bound_inertia(const Sparse *matrix, int border, int *count, double *error, Fault *fault);
