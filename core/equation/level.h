// The problem on one mesh.
#pragma once

#include "core/equation/problem.h"
#include "core/equation/result.h"

typedef struct {
    Pool pool; // owns all that follows but the mesh
    const Mesh *mesh;
    const Boundary *boundary;
    bool floats; // see boundary_check_held
    const Space *space;

    const PlateForm *form;
    const Load *load;
    double *right_side; // the load and the boundary data, as dual nets
    double *nets;       // the solution
    double *indicators; // or NULL
    SolverReport solver;
} Level;

// Fills in the level as far as its space, which tells the number of unknowns.
bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault);

// The end of a `SCOPED_LEVEL Level`.
void level_free(Level *level);

#define SCOPED_LEVEL __attribute__((cleanup(level_free)))
