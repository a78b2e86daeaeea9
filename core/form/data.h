// Boundary data: what a rule's function g adds to the discrete problem.
#pragma once

#include "core/boundary/boundary.h"
#include "core/form/form.h"
#include "core/form/strong.h"

// Sets the held degrees of freedom in u, and adds to the right-hand side `dual_nets`:
//     ∫ g_n (Dσ/h ∂ₙv − M_nn(v))   where the slope is held weakly,
//     ∫ M_nn(g) ∂ₙv                where it is not held,
//     ∫ M_nt(g) ∂ₜv − div M(g)·n v where the value is not held.
// For the mixed method it adds ∫ g_n v instead, which belongs to the equation −Δu = w.
bool boundary_apply_data(const Boundary *boundary, const Form *form, double *u, double *dual_nets,
                         Warnings *warnings, Fault *fault);

// Where the edge has a prescribed deflection and slope, puts them into g, or the slope alone.
bool add_prescribed(const Boundary *boundary, int edge, double t, Traces *g, Fault *fault);
bool held_slope_at(const Boundary *boundary, const Integrand *p, int q, double *slope,
                   Fault *fault);
