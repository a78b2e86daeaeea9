// The forms of the mixed method on tetrahedra.
#pragma once

#include "core/algebra/sparse.h"
#include "core/solid/space.h"

// ∫ ∇u·∇v and ∫ ρ u v on the first `size` degrees of freedom. Without a formula ρ is 1.
Sparse *solid_stiffness(Pool *pool, const SolidSpace *space, int size, Fault *fault);
Sparse *solid_mass(Pool *pool, const SolidSpace *space, int size, Formula density, Fault *fault);

// Adds (f, v) for each degree of freedom.
bool solid_load(const SolidSpace *space, Program *f, double *load, Fault *fault);
