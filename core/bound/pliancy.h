// How far a plate can deflect for a given energy, also if springs alone keep it from moving.
//
// Each v is v₀ + r, with r a rigid motion that the supports allow, and v₀ zero at the pins. Bending
// limits v₀, and the springs then limit r.
#pragma once

#include "core/bound/flexibility.h"
#include "core/form/form.h"
#include "core/integral/cutter.h"

// All is relative to the energy norm: bending, springs, and the membrane forces if they are a
// tension everywhere.
typedef struct {
    Tripods tripods;
    double softness;         // ‖D²v‖ ≤ this · ‖v‖
    Flexibility flexibility; // times the softness, these bound v and ∇v
    double *motion;          // for each part, bounds |c| of r in its tripod's terms
    bool is_compressed;
    Demand demand; // on quadrature, but for its tolerance
} Pliancy;

// For a form on triangles. Where the plate can move the figures are infinite.
bool pliancy_create(Pool *pool, const Form *form, Pliancy *pliancy, Fault *fault);

// A bound on the work of forces at the vertices on the rigid motions.
double rigid_work(const Pliancy *pliancy, const Mesh *mesh, const double *forces);
