// What the bounds on eigenvalues know of the density ρ, cell by cell.
#pragma once

#include "core/element/broken.h"
#include "core/formula/program.h"

typedef struct {
    double *peak; // at least ρ; it may be infinite
    double *miss; // the mass matrix's ∫ρv² is off by at most this · the sum of v's squared net
} DensityBounds;

bool bound_density(Pool *pool, const BrokenSpace *broken, Program *density, DensityBounds *bounds,
                   Fault *fault);
