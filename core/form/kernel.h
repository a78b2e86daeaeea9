// The fast path for a term with constant coefficients whose derivatives all have one order.
//
// On an affine cell such a term is a small matrix, the metric, between the reference derivatives of
// u and v. So the cell's matrix is a sum of a few tables that serve all cells, and nothing is
// tabulated cell by cell.
#pragma once

#include "core/form/form.h"

typedef struct Kernel {
    const Reference *reference; // its rule is exact for products of these derivatives
    double *pairs; // [a ≤ b][function][function]: the mean of Ĥₐ Ĥ_b, plus Ĥ_b Ĥₐ if a < b
} Kernel;

const Kernel *kernel_create(Pool *pool, const Bernstein *basis, int order, const LineRule *line,
                            Fault *fault);

// The cell's term is the mean over the cell of Ĥ(v) · metric · Ĥ(u), in reference derivatives Ĥ.
void kernel_metric(const Form *form, const FormTerm *term, int cell,
                   double metric[MAX_BLOCK][MAX_BLOCK]);

// Adds the cell's matrix on its net.
void kernel_add_cell(const Form *form, const FormTerm *term, int cell, double *local);

enum { MAX_EDGE_POINTS = MAX_DEGREE + 1 };

// [∂v] and {M_nn(v)} at the points of form->line, for the basis functions near an edge.
typedef struct {
    int count;
    double length, penalty; // h_E and Dσ_E/h_E
    double jump[MAX_EDGE_POINTS][2 * MAX_NEAR], mean[MAX_EDGE_POINTS][2 * MAX_NEAR];
    int index[2 * MAX_NEAR]; // where their coefficients are in an array of nets
} EdgeRows;

// For a term of order 2.
void kernel_edge_rows(const Form *form, const FormTerm *term, int edge, EdgeRows *rows);

// Adds row i of the edge's matrix.
void kernel_add_edge_row(const Form *form, const EdgeRows *rows, int i, double *row);

// dual_nets += a(nets, ·), from derivatives at quadrature points. For the plate this loses ε/h² to
// round-off, where a product with the assembled matrix loses ε/h⁴.
void kernel_apply(const Form *form, const FormTerm *term, const double *nets, double *dual_nets);
