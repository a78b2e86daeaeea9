// Makes a tensor field small by adding a member of a finite element space:
//
//     minimize over x   Σ_T |misfit_T + R (E x)_T|²   in each cell's metric.
//
// A tensor on a cell is three components of `modes` orthonormal coefficients each. Any x gives a
// valid bound and a good one makes it sharp, so a few steps of block-Jacobi CG are enough.
#pragma once

#include "core/mesh/measure.h"

enum { MAX_FIT_MODES = 3 * 28 }; // of degree 6 on three thirds

typedef double Metric[3][3];

typedef struct {
    int local, dof;
    double weight;
} FitEntry;

typedef struct {
    Pool *pool;
    int cell_count, modes;
    int local_size;          // the cell's own functions come last
    int inner_size;          // so many of them
    const double *reference; // R: for each local function, its three components
    Metric *metric;
    double *misfit;

    FitEntry *entries; // E, cell by cell
    int *entry_start, entry_count, entry_capacity;
    int *block_start, block_count, first_inner_block; // dofs that are relaxed together
} Fit;

// Room for the metrics, a zero misfit and the blocks of a mesh's vertices, edges and cells.
bool fit_create(Pool *pool, const Mesh *mesh, Fit *fit, Fault *fault);

// Returns the first of the block's dofs.
int fit_add_block(Fit *fit, int size);

static inline int fit_dof_count(const Fit *fit) {
    return fit->block_start[fit->block_count];
}

// Adds an entry to the cell in hand. If memory is short the pool fails.
void fit_add(Fit *fit, int local, int dof, double weight);

// Gives the cell its own functions, and goes on to the next. All other blocks are there by now.
void fit_end_cell(Fit *fit, int cell);

// local = (E x)_T
void fit_gather(const Fit *fit, int cell, const double *x, double *local);

// Lowers the misfit, and adds the change to x unless that is NULL.
bool fit_relax(Fit *fit, double *x, Fault *fault);

// Σ_T |misfit_T|²
double fit_energy(const Fit *fit, const double *misfit);

// Makes the last `inner_size` rows of R orthonormal in the metric, and the others orthogonal to
// them, which is what lets Jacobi's method work at high degrees. `companion` gets the same steps.
void fit_orthogonalize(const Fit *fit, Metric metric, double *reference, double *companion,
                       int companion_size);

// The cell on which a reference basis is made orthogonal.
CellMap equilateral_map(void);
