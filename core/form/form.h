// A weak form on a space. For the plate, with [∂v] the sum of the outward slopes on an edge and {·}
// the mean over its cells,
//
//   A(u,v) = Σ_T ∫ M(u):D²v − Σ_E ∫ ({M_nn(u)}[∂v] + {M_nn(v)}[∂u]) + Σ_E Dσ_E/h_E ∫ [∂u][∂v].
//
// E runs over the interior edges and those that hold the slope, if the element is penalized.
//
// Each term is integrated in one of two ways. The integrator takes any term, point by point. The
// kernels take a term with constant coefficients and derivatives of one order, and are several
// times as fast. A test holds one against the other.
#pragma once

#include "core/element/space.h"
#include "core/form/term.h"

typedef struct {
    double a;     // the prefactor of the automatic penalty
    double sigma; // one fixed penalty instead, if positive
} Penalty;

typedef struct {
    const Space *space;
    TermList terms; // their factors may change between uses
    Penalty penalty;
    double *sigma; // of each edge; 0 where it has no term
    double least_sigma, greatest_sigma;
    double least_a;    // the prefactor that the weakest edge's penalty amounts to
    bool only_penalty; // the kernels leave out the terms with {M_nn}, which gives the mesh norm

    LineRule line;                                               // of the kernels
    const struct Kernel *kernels[MAX_ORDER + 1][MAX_DEGREE + 1]; // by order and degree
    bool by_kernel[MAX_TERMS];
    struct Integrator *integrator; // if a term needs it
} Form;

static inline const FormTerm *bending_of(const Form *form) {
    return &form->terms.items[0];
}

static inline Material cell_material(const Form *form, int cell) {
    return material_at(form->terms.materials, form->space->mesh, cell);
}

// A(v,v) ≥ κ ‖v‖²_h with κ = 1 − 1/√a (Bringmann, Carstensen and Streitberger).
static inline double guaranteed_stability(const Form *form) {
    return greater(0, 1 - 1 / sqrt(form->least_a));
}
