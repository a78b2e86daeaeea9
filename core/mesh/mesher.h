// Triangulates a polygon with Gmsh's library, which is loaded on first use. Gmsh is given numbers
// only, never a user's file. It is not re-entrant: one thread of a process may call this.
#pragma once

#include "core/mesh/mesh.h"
#include "core/mesh/outline.h"

Mesh *polygon_mesh(Pool *pool, const Polygon *polygon, double size, Fault *fault);
