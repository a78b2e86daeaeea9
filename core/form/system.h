// The equations F(u; v) = load(v) of a form, as Newton's method takes them.
//
// A state has the first function's degrees of freedom, and then the second's. In a residual or a
// correction the functions' unknowns alternate.
#pragma once

#include "core/algebra/newton.h"
#include "core/form/assemble.h"

typedef struct {
    Form *form;
    const double *load;   // laid out as a state; or NULL
    const double *before; // the state that Integrand.before shows; or NULL
    Newton newton;

    Pool *pool;
    Jacobian jacobian;
    double *nets, *earlier_nets, *dual_nets, *dual;
} System;

// `is_definite` says that the form is linear, symmetric and positive definite.
System *system_create(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                      bool is_definite, double tolerance, Fault *fault);

static inline int state_size(const System *system) {
    return system->newton.equations.state_size;
}

// F(state) − load
bool system_residual(System *system, const double *state, double *residual, Fault *fault);

// It lasts until the next call; NULL on a fault.
const Jacobian *system_jacobian(System *system, const double *state, Fault *fault);

// Shows every cell to `visit`, for integrals and checks, with derivatives up to an order.
bool system_visit(System *system, const double *state, int order, Flux *visit, void *context,
                  Fault *fault);
