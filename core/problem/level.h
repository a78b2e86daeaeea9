// The problem on one mesh.
#pragma once

#include "core/boundary/rigid.h"
#include "core/problem/problem.h"

typedef struct {
    int count;
    double *values;
    double *weights; // make each mode's η² relative
} Modes;

typedef struct {
    Pool pool;   // owns all that follows but a plane mesh
    Pool meshes; // owns that, until the run takes it: finer meshes refer to it
    int dofs, cells;
    const SolidSpace *solid; // in a box, which has none of the next seven
    const Mesh *mesh;
    const Boundary *mesh_boundary;
    const Boundary *boundary; // on the space's mesh, which is finer if the element splits cells
    bool floats;              // see boundary_check_held
    Restraints restraints;
    bool moves; // can it move rigidly?
    const Space *space;

    const Form *form;
    const Load *load;      // NULL for modes
    const double *applied; // that and the form's applied sources, as dual nets
    Program *drive;        // f; or the density of modes
    double *right_side;    // the load and the boundary data, as dual nets
    double *nets;          // the solution, or each mode
    double *moments;       // the same for w = −Δu, in the mixed method
    double *residual;      // on all degrees of freedom, if it came with the solution
    Modes modes;
    double *indicators; // on the space's mesh; or NULL
    SolverReport solver;
} Level;

static inline bool level_is_empty(const Level *level) {
    return level->cells == 0;
}

// Leaves the level empty. The end of a `SCOPED_LEVEL Level`.
static inline void level_free(Level *level) {
    pool_free(&level->pool);
    pool_free(&level->meshes);
    *level = (Level){0};
}

#define SCOPED_LEVEL __attribute__((cleanup(level_free)))
