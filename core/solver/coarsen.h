// The same form on a mesh that this one was refined from, and the transfers between the two.
// For c0ip of one degree. Vectors have all degrees of freedom, with zeros at the held ones.
#pragma once

#include "core/form/form.h"

typedef struct {
    const Form *form; // the coarse one
    const Space *fine;
    int *ancestor; // of each fine cell
    int *first;    // the fine unknowns first[c]…first[c + 1] − 1 lie in the coarse cell c
    const double **weights; // of each fine unknown, on that cell's net
} Coarsening;

// The mesh must have a `coarser`, and is coarsened by up to `levels`.
Coarsening *coarsen(Pool *pool, const Form *form, int levels, Fault *fault);

// fine += P coarse, where P is the embedding
void prolong(const Coarsening *c, const double *coarse, double *fine);

// coarse = Pᵀ fine
void restrict_to_coarse(const Coarsening *c, const double *fine, double *coarse);
