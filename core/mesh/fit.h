// Makes a mesh of triangles follow figures. It changes only near them: their points go in, vertices
// that are too near go out, edges are flipped onto their lines, and the shapes are mended.
#pragma once

#include "core/mesh/figure.h"

// The mesh itself, if it follows them already. What is off the plate is left out. The result has no
// ancestors, and may have unused vertices.
Mesh *mesh_fit(Pool *pool, Mesh *mesh, Figures figures, double max_cells, Fault *fault);
