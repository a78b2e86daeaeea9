// Finds the vertices, edges and cells of each figure, in a mesh that follows them all.
#pragma once

#include "core/mesh/figure.h"

// The mesh, cut open where loci ask for it, with its tags and without ancestors. Refuses a point
// or a path that is not on the plate, and an area that misses it.
Mesh *mesh_tag(Pool *pool, Mesh *mesh, Figures figures, Layout *layout, Fault *fault);
