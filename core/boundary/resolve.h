// Gives each boundary edge of a run's first mesh its rule, once. Every mesh that is made from that
// one inherits them, so all solve the same plate.
#pragma once

#include "core/boundary/boundary.h"

// For a mesh that is used as it is: each edge takes the rule of its midpoint.
bool rules_by_midpoints(Pool *pool, Mesh *mesh, const Rules *rules, Warnings *warnings,
                        Fault *fault);

// For one that will be refined anyway: it gets a vertex wherever a rule ends, as long as it stays
// within `max_cells`. Returns that mesh, which is the given one if it had those vertices.
Mesh *rules_by_points(Pool *pool, Mesh *mesh, const Rules *rules, double max_cells,
                      Warnings *warnings, Fault *fault);
