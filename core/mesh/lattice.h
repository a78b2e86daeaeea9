// Domains that are cut from a grid of equal rectangles.
#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    const char *name;
    Box box;
    int cells[2];                // the coarsest grid that has all corners and slits on it
    bool (*excludes)(Point);     // given a cell's centre; NULL keeps all
    bool (*is_slit)(Point);      // given an edge's midpoint; NULL for none
    bool needs_falling_diagonal; // it has an edge from upper left to lower right
} Lattice;

// Ends with a NULL name.
extern const Lattice NAMED_LATTICES[];

// Each rectangle is cut from lower left to upper right, unless the lattice needs the other way.
// Even counts come as refinements of a coarser grid, which multigrid can use.
Mesh *lattice_mesh(Pool *pool, const Lattice *lattice, Shape shape, int nx, int ny, Fault *fault);

// The lines in x and in y, ascending; each has one more than its cells.
typedef struct {
    double *lines[2];
    int cells[2];
} Grid;

static inline double grid_line(double low, double high, int i, int count) {
    return i == count ? high : low + (high - low) * i / count;
}

// On lines that include those of the lattice's coarsest grid.
Mesh *grid_mesh(Pool *pool, const Lattice *lattice, Shape shape, Grid lines, Fault *fault);
