// Takes refinement back.
#pragma once

#include "core/mesh/mesh.h"

// A mesh that this one refines, with cells at most twice as wide. The mesh must have a `coarser`.
// Each of the `count` cells in `cells` is replaced by its ancestor.
const Mesh *mesh_coarsen(Pool *pool, const Mesh *mesh, int *cells, int count, Fault *fault);
