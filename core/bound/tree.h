// Statics of a plate made of rigid triangles that are hinged along a spanning tree.
#pragma once

#include "core/bound/tripod.h"
#include "core/element/space.h"

// Finds hinge moments m_E, zero where the slope is neither continuous nor held, such that
//     −Σ_E m_E [∂v] = Σ forces · v
// for every continuous, piecewise linear v that vanishes at the space's held vertices and at the
// pins.
bool carry_to_supports(const Space *space, const Tripods *tripods, const double *forces,
                       double *hinges, Fault *fault);
