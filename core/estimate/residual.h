// The residual estimator of Brenner, Gudi and Sung. It has the size of the error in the energy norm
// up to an unknown constant: it steers refinement, and is no bound. For D = 1 and clamped edges,
//
//   η²(T) = h_T⁴ ‖f − Δ²u_h‖² + Σ_{E ⊂ ∂T} σ_E²/h_E ‖[∂u_h]‖²
//           + Σ_{interior E ⊂ ∂T} h_E ‖[∂_nn u_h]‖² + h_E³ ‖[∂_n Δu_h]‖².
#pragma once

#include "core/boundary/boundary.h"
#include "core/form/form.h"
#include "core/form/load.h"

// Adds η²(T) of the equation terms(u, v) = (f, v) to the indicators, with the form's penalties.
bool residual_indicators(const Form *form, const TermList *terms, const Boundary *boundary,
                         Formula f, const double *nets, double *indicators, Fault *fault);

// What drives the mixed method: f and the point loads; or λρu in a vibration; or −λΔu in buckling.
typedef struct {
    bool is_mode;
    const Load *load;       // for its point loads; or NULL
    Program *factor;        // f, or ρ
    double inertia, thrust; // λ as a vibration's or a buckling's
} Drive;

// `factor` is the value of drive.factor at the point.
static inline double drive_at(Drive drive, double factor, double u, double laplacian) {
    return !drive.is_mode ? factor : drive.inertia * factor * u - drive.thrust * laplacian;
}

// The sum of the residual indicators of −Δu = w and −DΔw = f (Yang, Bi and Zhang). Those
// that it is given are zero.
bool mixed_indicators(const Form *form, const Boundary *boundary, Drive drive, const double *u,
                      const double *w, double *indicators, Fault *fault);

typedef struct {
    double u, w;
} MixedWeights;

// With ℓ the length of the domain, ℓ⁴ makes the units agree. With a clamped edge or a point load w
// is `rough`, and need not be in H¹. Then it is measured in L² and, from degree 2, u in H².
static inline MixedWeights mixed_weights(bool rough, int degree, double length, double h) {
    return rough ? (MixedWeights){degree > 1 ? square(length / h) : 1, square(length * h)}
                 : (MixedWeights){1, pow(length, 4)};
}

// Adds (P · distance to the nearest vertex)² times the weight: interpolation is exact at a vertex.
void add_point_terms(const Mesh *mesh, const Load *load, double weight, double *indicators);
