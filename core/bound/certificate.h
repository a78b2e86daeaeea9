// What pins the true solution u down: a moment field σ in equilibrium, and a conforming u_c. For
// any piecewise smooth w, in the energy norm,
//
//     ‖u − w‖² ≤ (‖σ − M(w)‖ + oscillation)² + ‖w − u_c‖²,
//     ‖u − w‖ ≤ ‖(σ + M(u_c))/2 − M(w)‖ + ‖σ − M(u_c)‖/2 + oscillation   (Prager and Synge).
#pragma once

#include "core/bound/conforming.h"
#include "core/bound/energy.h"
#include "core/form/load.h"

//
// With terms of lower order these are part of the load, under w = u_h, and only the first holds. If
// a(v, v) ≥ θ‖v‖² under compression, ‖u − u_c‖ is at most the residual of u_c over θ.
typedef struct {
    Solved solved;
    const Pliancy *pliancy;
    Moments moments;
    Conforming conforming;
    double oscillation;  // with what quadrature missed; perhaps infinite
    double size;         // of u_h, from below; only if bending is not all
    Energies gap;        // between u_h and u_c
    Remainder remainder; // which u_c lacks of being conforming, and is then taken to have
    double coercivity;   // θ
} Certificate;

// Only `keep_function` allows bounds for other functions. `coercivity` is 1 without compression.
bool certificate_create(Pool *pool, const Solved *solved, const Pliancy *pliancy, double coercivity,
                        bool keep_function, Certificate *certificate, Fault *fault);

// For u_c.
bool certified_conforming_error(const Certificate *certificate, double *bound, Fault *fault);

// For the function that it was made from.
double certified_error(const Certificate *certificate);

// For a function on the certificate's mesh, on its split, or on the rectangles that it halves, with
// the materials of its cells.
bool certified_distance(const Certificate *certificate, Piecewise w, Materials materials,
                        double *bound, Fault *fault);

// Σ_T ∫ M(u):D²v
double broken_energy(const BrokenSpace *broken, Materials materials, const double *u,
                     const double *v);

// What evaluating second derivatives in double precision can be off by, in the energy norm.
double round_off_allowance(const BrokenSpace *broken, Materials materials, const double *nets);
