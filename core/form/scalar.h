// The forms of lower order, on the first `size` degrees of freedom of a space.
#pragma once

#include "core/element/space.h"
#include "core/integral/sampler.h"
#include "core/algebra/sparse.h"

// The quadrature of mass_assemble.
static inline Sampler *sample_density(Pool *pool, const BrokenSpace *broken, Program *density,
                                      Fault *fault) {
    return sampler_create(pool, broken, density, FOR_PRODUCTS, (Demand){.care = THOROUGH}, fault);
}

// ∫ ρ u v. A NULL density is 1; one that is not positive is a fault.
Sparse *mass_assemble(Pool *pool, const Space *space, int size, Program *density, Fault *fault);

// Σ_T ∫ ∇u·∇v
Sparse *gradient_assemble(Pool *pool, const Space *space, int size, Fault *fault);

bool check_density(const Program *density, double value, Point near, Fault *fault);
