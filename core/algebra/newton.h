// Damped Newton steps for a system, and continuation along a parameter. Factors are kept for as
// long as they contract well, also from one solve to the next; their symbolic part is made once.
#pragma once

#include "core/form/system.h"
#include "core/algebra/operator.h"

enum { MAX_NEWTON_STEPS = 50 };

typedef struct {
    int iterations, factorizations;         // of all solves
    int count;                              // of the last solve's
    double residuals[MAX_NEWTON_STEPS + 1]; // ‖J⁻¹F‖ over ‖u‖, in the maximum norm
} NewtonReport;

typedef struct {
    const System *system;
    Assembler *assembler;
    double tolerance; // on those residuals
    NewtonReport report;
    struct Factors *factors;
} Newton;

bool newton_create(Pool *pool, const System *system, double tolerance, Newton *newton,
                   Fault *fault);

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
