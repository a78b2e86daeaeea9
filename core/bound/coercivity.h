// How much of its stiffness a compressed plate keeps: a θ > 0 with a(v, v) ≥ θ ‖v‖² for all v.
#pragma once

#include "core/form/form.h"

// For a form on Morley's element. θ is 0 if none could be proved: the mesh is too coarse, or the
// plate is near buckling or past it.
bool prove_coercivity(const Form *form, double *theta, Fault *fault);

// The greatest cell that leaves room for a proof, under the forces of this cell.
double coercivity_width(const Form *form, int cell);
