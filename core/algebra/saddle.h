// Ciarlet and Raviart's system for u and w = −Δu, in any dimension:
//
//     (∇w, ∇v) = load(v)              for v that vanish on the boundary,
//     (∇u, ∇ψ) − (w, ψ) = slope(ψ)    for ψ that vanish on its simply supported part.
//
// With all of it supported these are two Poisson problems with one matrix. Otherwise they are a
// saddle-point problem.
#pragma once

#include "core/algebra/operator.h"

typedef struct {
    const Sparse *stiffness, *mass; // on all degrees of freedom, the inner ones first
    int inner_count;
    const bool *supported; // for each: is w given there?
    double length;         // of the domain; w·length² has the unit of u
} MixedSystem;

typedef struct MixedSolver MixedSolver;

// There is at least one inner degree of freedom.
MixedSolver *mixed_factor(Pool *pool, MixedSystem system, Fault *fault);

// On entry u and w hold their given values, and are zero elsewhere. `slope` may be NULL.
bool mixed_solve(MixedSolver *solver, const double *load, const double *slope, double *u, double *w,
                 Fault *fault);

// From the load to u on the inner degrees of freedom, without data.
Operator mixed_inverse(MixedSolver *solver);
