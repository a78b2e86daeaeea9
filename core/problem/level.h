// The problem on one mesh.
#pragma once

#include "core/problem/problem.h"
#include "core/problem/result.h"

typedef struct {
    int count;
    double *values;
    double *weights; // make each mode's η² relative
    Program *density;
    bool has_inertia;
} Modes;

// Room for the problem's modes.
bool modes_create(Pool *pool, const Problem *problem, Modes *modes, Fault *fault);

// With the eigenvalue divided by `rigidity`.
Drive mode_drive(const Modes *modes, int mode, double rigidity);

// Fails unless there are enough unknowns.
bool check_mode_count(const Problem *problem, int dofs, Fault *fault);

struct Level {
    Pool pool; // owns all that follows but the mesh
    const Mesh *mesh;
    const Boundary *mesh_boundary;
    const Boundary *boundary; // on the space's mesh, which is finer if the element splits cells
    bool floats;              // see boundary_check_held
    bool moves;               // can it move rigidly?
    const Space *space;

    const Form *form;
    const Load *load;   // NULL for modes
    double *right_side; // the load and the boundary data, as dual nets
    double *nets;       // the solution, or each mode
    double *moments;    // the same for w = −Δu, in the mixed method
    double *residual;   // on all degrees of freedom, if it came with the solution
    Modes modes;
    double *indicators; // on the space's mesh; or NULL
    SolverReport solver;
};

// Fills in the level as far as its space, which tells the number of unknowns.
bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault);

// Leaves the level empty. The end of a `SCOPED_LEVEL Level`.
void level_free(Level *level);

#define SCOPED_LEVEL __attribute__((cleanup(level_free)))

// Each rule's edges and, with a residual, its reaction. The reactions and the load sum to zero.
bool level_rule_figures(const Level *level, const double *residual, RuleFigures *rules,
                        Fault *fault);

// Explains why the form's matrix is not positive definite. False.
bool explain_indefinite(const Level *level, const Problem *problem, Fault *fault);
