// A stiffness that varies, as one material for each cell and the factors by which it strays from
// it.
#pragma once

#include "core/form/placed.h"

// The materials' factors hold for the formulas. `contrast` gets each cell's greatest over its least
// factor for the fitted stiffness, which is what the penalty must make up for.
bool grade_stiffness(Pool *pool, const FormTerm *bending, Materials *materials, double *contrast,
                     Fault *fault);

// M(u) of the fitted stiffness, where the cell's basis functions have these values.
Tensor fitted_moment(const TermList *terms, const Mesh *mesh, int cell, const double *basis,
                     Tensor hessian);
