// What pins the true solution u down: a moment field σ in equilibrium, and a conforming u_c. For
// any piecewise smooth w, in the energy norm,
//
//     ‖u − w‖² ≤ (‖σ − M(w)‖ + oscillation)² + ‖w − u_c‖²,
//     ‖u − w‖ ≤ ‖(σ + M(u_c))/2 − M(w)‖ + ‖σ − M(u_c)‖/2 + oscillation   (Prager and Synge).
#pragma once

#include "core/bound/conforming.h"
#include "core/form/load.h"

typedef struct {
    Moments moments;
    Conforming conforming;
    double oscillation; // with what quadrature missed; perhaps infinite
} Certificate;

// From any function of a c0ip space with one degree on triangles, without data or curved edges. The
// nearer it is to the discrete solution, the sharper the bounds. Only `keep_function` allows bounds
// for other functions.
bool certificate_create(Pool *pool, const Form *form, const Load *load, const double *nets,
                        bool keep_function, Certificate *certificate, Fault *fault);

// For the function that it was made from.
double certified_error(const Certificate *certificate, const double *nets);

// For a function on the certificate's mesh, on its split, or on the rectangles that it halves.
bool certified_distance(const Certificate *certificate, const BrokenSpace *broken,
                        const double *nets, double *bound, Fault *fault);

// Σ_T ∫ M(u):D²v
double broken_energy(const BrokenSpace *broken, Materials materials, const double *u,
                     const double *v);

// What evaluating second derivatives in double precision can be off by, in the energy norm.
double round_off_allowance(const BrokenSpace *broken, Materials materials, const double *nets);
