// Mends the shapes of a web's changed triangles by Delaunay refinement.
#pragma once

#include "core/mesh/web.h"

// Adds nodes until no angle is below 26°, but for those that fixed sides or the given mesh force.
// False, with the place where it was at work, if that takes more than `max_cells`.
bool mend_shapes(Web *web, double max_cells, Point *crowded);
