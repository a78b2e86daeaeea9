// A form's values and its matrix: the one walk over cells and edges.
#pragma once

#include "core/algebra/sparse.h"
#include "core/form/create.h"

// The nets of each component, one after the other. A linear form's matrix needs neither.
typedef struct {
    const double *nets;
    const double *before; // the last time step's; or NULL
    unsigned sources;     // the roles of those that count
} State;

// dual_nets = F(state; ·). Without nets it is that of the sources.
bool form_apply(const Form *form, State state, double *dual_nets, Fault *fault);

// The zero matrix on the first `size` degrees of freedom, with room for the form. The components'
// unknowns alternate.
Sparse *form_pattern(Pool *pool, const Form *form, int size, Fault *fault);

// Adds F′(state).
bool form_assemble(const Form *form, State state, Jacobian matrix, Fault *fault);

// That of a linear, symmetric form on the unknowns of its space.
Sparse *form_matrix(Pool *pool, const Form *form, Fault *fault);

// The same for a single term of lower order, on the first `size` degrees of freedom.
Sparse *term_matrix(Pool *pool, const Space *space, FormTerm term, int size, Fault *fault);
