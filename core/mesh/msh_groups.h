// From an MSH file's physical groups to figures.
#pragma once

#include "core/mesh/figure.h"
#include "core/mesh/msh.h"

// Fills in the figures of named loci. `mesh` is the file's.
bool msh_figures(Pool *pool, MshFile file, const Mesh *mesh, Figures figures, Fault *fault);
