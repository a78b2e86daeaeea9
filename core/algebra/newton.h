// Damped Newton steps for a system, and continuation along a parameter. Factors are kept for as
// long as they contract well, also from one solve to the next; their symbolic part is made once.
#pragma once

#include "core/algebra/operator.h"
#include "core/algebra/sparse.h"

enum { MAX_NEWTON_STEPS = 50 };

typedef struct {
    int iterations, factorizations;         // of all solves
    int count;                              // of the last solve's
    double residuals[MAX_NEWTON_STEPS + 1]; // ‖J⁻¹F‖ over ‖u‖, in the maximum norm
} NewtonReport;

// F(state) = 0. A state may hold more than the unknowns, and in another order.
typedef struct {
    int unknowns, state_size;
    bool is_definite; // F is affine, with a symmetric and positive definite matrix
    void *context;
    // A state outside F's domain is a fault of the kind FAULT_NOT_FINITE.
    bool (*residual)(void *context, const double *state, double *residual, Fault *fault);
    const Jacobian *(*jacobian)(void *context, const double *state, Fault *fault);
    void (*advance)(void *context, double t, const double *correction, double *state); // += t ·
} Equations;

typedef struct {
    Equations equations;
    double tolerance; // on those residuals
    NewtonReport report;
    struct Factors *factors;
} Newton;

bool newton_create(Pool *pool, Equations equations, double tolerance, Newton *newton, Fault *fault);

// For when the Jacobian has changed much. A linear system needs it for any change.
void newton_forget(Newton *newton);

// From the state given. A failure to converge leaves that spoilt, and a fault with the residuals.
bool newton_solve(Newton *newton, double *state, Fault *fault);

typedef struct {
    // Poses the system at `to`; `solved` is its solution at `from`.
    void (*pose)(void *context, double from, double to, const double *solved);
    void *context;
    double at, stride; // how far it has come, and the next step to try
    double least_stride;
    double *trend; // d state/d parameter over the last step; zero at first
    int steps;     // so far
} Continuation;

// Takes the state on to `end`, which is beyond path->at. A step that fails is halved.
bool newton_continue(Newton *newton, Continuation *path, double end, double *state, Fault *fault);
