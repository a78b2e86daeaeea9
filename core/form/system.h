// One or two functions of one C0IP space, and a weak form for them: the plate's form times a factor
// for each, further terms on cells and edges, and a load.
//
// A state has the first function's degrees of freedom, and then the second's. In a residual or a
// correction the functions' unknowns alternate.
#pragma once

#include "core/form/integrand.h"
#include "core/form/plate.h"
#include "core/algebra/sparse.h"

// A state outside the form's domain is a fault of the kind FAULT_NOT_FINITE.
typedef bool Terms(const void *context, Patch *patch, Fault *fault);

typedef struct {
    const PlateForm *form; // of one degree
    int components;
    double bending[MAX_COMPONENTS];
    Terms *on_cell, *on_edge; // the second may be NULL
    const void *context;
    bool first_order;   // do its cell terms do without second derivatives?
    bool linear;        // and symmetric, and positive definite?
    const double *load; // laid out as a state; or NULL

    const double *before; // the state that Patch.before shows; or NULL
} System;

static inline int unknown_count(const System *system) {
    return system->components * system->form->space->free_count;
}

static inline int state_size(const System *system) {
    return system->components * system->form->space->dof_count;
}

// state += t · correction
void state_add(const System *system, double t, const double *correction, double *state);

// Its entries below the diagonal and on it are `lower`. Those above lie in `upper`, transposed.
typedef struct {
    Sparse *lower, *upper; // the second is NULL for a linear system
} Jacobian;

typedef struct Assembler Assembler;

// It reads the system anew at each call, so the factors and the terms may change between them.
Assembler *assembler_create(Pool *pool, const System *system, Fault *fault);

// F(state) − load
bool system_residual(Assembler *assembler, const double *state, double *residual, Fault *fault);

// It lasts until the next call; NULL on a fault.
const Jacobian *system_jacobian(Assembler *assembler, const double *state, Fault *fault);

// Shows every cell to `visit`, for integrals and checks.
bool system_visit(Assembler *assembler, const double *state,
                  bool (*visit)(void *context, const Patch *patch, Fault *fault), void *context,
                  Fault *fault);
