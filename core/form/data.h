// Boundary data: what a rule's function g adds to the discrete problem.
#pragma once

#include "core/boundary/boundary.h"
#include "core/form/form.h"

// Sets the held degrees of freedom in u, and adds to the right-hand side `dual_nets`:
//     ∫ g_n (Dσ/h ∂ₙv − M_nn(v))   where the slope is held weakly,
//     ∫ M_nn(g) ∂ₙv                where it is not held,
//     ∫ M_nt(g) ∂ₜv − div M(g)·n v where the value is not held.
// For the mixed method it adds ∫ g_n v instead, which belongs to the equation −Δu = w.
bool boundary_apply_data(const Boundary *boundary, const Form *form, double *u, double *dual_nets,
                         Warnings *warnings, Fault *fault);
