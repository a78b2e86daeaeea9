// Bounds on a form's terms of lower order: foundations, springs and membrane forces.
#pragma once

#include "core/boundary/rigid.h"
#include "core/form/form.h"
#include "core/form/placed.h"

// Either may be NULL.
static inline const FormTerm *springs_of(const Form *form) {
    return find_term(&form->terms, OPERATOR, 0);
}
static inline const FormTerm *membrane_of(const Form *form) {
    return find_term(&form->terms, OPERATOR, 1);
}

// Of a spring's formula, which was checked not to be negative.
static inline Interval spring_range(const Fitted *fitted, int i) {
    return (Interval){greater(0, fitted->range[i].low), greater(0, fitted->range[i].high)};
}

static inline Interval foundation_range(const Form *form, int cell) {
    return springs_of(form) ? spring_range(springs_of(form)->placed->of_cell[cell], 0)
                            : (Interval){0, 0};
}

// A tensor below the membrane forces all over the cell for the sign −1, and above them for 1.
Tensor membrane_limit(const Form *form, int cell, int sign);

// A bound on their eigenvalues' sizes.
static inline double membrane_size(const Form *form, int cell) {
    return greater(tensor_eigenvalue(membrane_limit(form, cell, 1), 1),
                   -tensor_eigenvalue(membrane_limit(form, cell, -1), -1));
}

// May the membrane forces compress it somewhere, in some direction?
bool is_compressed(const Form *form);

bool find_restraints(Pool *pool, const Form *form, Restraints *restraints, Fault *fault);
