// Puts a structure on a mesh.
#pragma once

#include "core/problem/problem.h"

// Before there is a mesh: checks what its keys ask of each other, and lets springs replace holds.
bool structure_settle(Problem *problem, Fault *fault);

// On the first mesh, once the structure has its layout: refuses a formula that leaves its range
// where it applies, and sets the problem's typical material.
bool structure_check_values(Problem *problem, const Mesh *mesh, Fault *fault);

// The last rigid support that covers an item; or −1.
int rigid_support_of(const Structure *structure, int dimension, Tag tag);

// The structure with further regions, whose outlines are the straight jumps and kinks of its
// formulas on this mesh.
bool structure_add_creases(Pool *pool, const Problem *problem, const Mesh *mesh, Structure *creased,
                           Fault *fault);

// Adds the rigid supports to a boundary, and the values that they and the rules prescribe.
bool structure_hold(Pool *pool, const Problem *problem, Boundary *boundary, Fault *fault);
