// The plate's matrix on the unknowns of its space.
#pragma once

#include "core/form/plate.h"
#include "core/algebra/sparse.h"

Sparse *plate_assemble(Pool *pool, const PlateForm *form, Fault *fault);

// The cell's term on its net.
void plate_cell_matrix(const PlateForm *form, int cell, double *local);

// Row i of the edge's term on the `count` functions of `rows`.
void plate_edge_matrix_row(const PlateForm *form, const EdgeRows *rows, int count, int i,
                           double *row);

// For other forms: the zero matrix on the first `size` degrees of freedom, with room for the cells'
// terms and for those of the edges with a positive `sigma`, which may be NULL.
Sparse *space_pattern(Pool *pool, const Space *space, int size, const double *sigma, Fault *fault);

// Adds a matrix on the cell's net, and spoils it.
void add_net_matrix(Sparse *matrix, const Space *space, int cell, double *local);
