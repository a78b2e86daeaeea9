// Upper bounds on a plate's eigenvalues, from any conforming functions (Rayleigh and Ritz).
#pragma once

#include "core/algebra/sparse.h"
#include "core/form/form.h"

// `vectors` are `count` vectors of unknowns, and `miss` is that of DensityBounds for `mass`. The
// bounds hold whatever the vectors are. They are sharp for ascending modes, and may be infinite.
bool ritz_upper_bounds(const Form *form, const Sparse *mass, const double *miss, int count,
                       const double *vectors, double *upper, Fault *fault);
