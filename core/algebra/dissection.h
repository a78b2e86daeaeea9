// An order of elimination that keeps the Cholesky factor sparse, from the geometry.
#pragma once

#include "core/algebra/sparse.h"

// order[k] is the k-th unknown to be eliminated.
bool dissection_order(const Sparse *matrix, int *order, Fault *fault);
