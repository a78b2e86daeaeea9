// The plate's bilinear form. With [∂v] the sum of the outward slopes and {·} the mean on an edge:
//
//   A(u,v) = Σ_T ∫ M(u):D²v − Σ_E ∫ ({M_nn(u)}[∂v] + {M_nn(v)}[∂u]) + Σ_E Dσ_E/h_E ∫ [∂u][∂v]
//
// E runs over the interior edges and those that hold the slope, if the element is penalized.
#pragma once

#include "core/element/space.h"
#include "core/form/material.h"
#include "core/form/tables.h"

typedef struct {
    double a;     // the prefactor of the automatic penalty
    double sigma; // one fixed penalty instead, if positive
} Penalty;

typedef struct {
    const Space *space;
    Material material;
    Penalty penalty;
    double *sigma; // of each edge; 0 where it has no term
    double least_sigma, greatest_sigma;
    double least_a;  // the prefactor that the weakest edge's penalty amounts to
    bool consistent; // false leaves out the terms with {M_nn}, which gives the mesh norm
    LineRule line;
    const Tables *tables[MAX_DEGREE + 1];
} PlateForm;

PlateForm *plate_form_create(Pool *pool, const Space *space, Material material, Penalty penalty,
                             Fault *fault);

// A(v,v) ≥ κ ‖v‖²_h with κ = 1 − 1/√a (Bringmann, Carstensen and Streitberger).
static inline double guaranteed_stability(const PlateForm *form) {
    return greater(0, 1 - 1 / sqrt(form->least_a));
}

// The cell's term is the mean over the cell of Ĥ(u) · metric · Ĥ(v), in reference Hessians.
void plate_cell_metric(const PlateForm *form, int cell, double metric[3][3]);

enum { MAX_EDGE_POINTS = MAX_DEGREE + 1 };

// [∂v] and {M_nn(v)} at the points of form->line, for the basis functions near an edge.
typedef struct {
    int count;
    double length, penalty; // h_E and Dσ_E/h_E
    double jump[MAX_EDGE_POINTS][2 * MAX_NET], mean[MAX_EDGE_POINTS][2 * MAX_NET];
    int index[2 * MAX_NET]; // where their coefficients are in an array of nets
} EdgeRows;

void plate_edge_rows(const PlateForm *form, int edge, EdgeRows *rows);

// dual_nets = A(nets, ·), from derivatives at quadrature points. This loses ε/h² to round-off
// where a product with the assembled matrix loses ε/h⁴.
void plate_apply(const PlateForm *form, const double *nets, double *dual_nets);
