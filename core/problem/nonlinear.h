// What the equations that are posed as a System share: the loop over meshes, loads, progress,
// frames.
#pragma once

#include "core/problem/progress.h"
#include "core/algebra/newton.h"

bool solve_system(Run *run);

// `usual`, unless the spec has a tolerance of its own.
static inline double newton_tolerance(const Problem *problem, double usual) {
    return problem->solver.tolerance == DEFAULT_SOLVER_TOLERANCE ? usual
                                                                 : problem->solver.tolerance;
}

// `dual` becomes (f, v) with the problem's point loads.
bool assemble_load(Run *run, Level *level, Formula f, double *dual);

// Sets the held degrees of freedom in `u` to those of g on the whole boundary, and `dual`, unless
// it is NULL, to what the plate's form needs with them.
bool impose_data(Run *run, const Level *level, Formula g, double *u, double *dual);

// The L² projection of a formula, which may use noise(). `lumped` gives local means instead, which
// stay within the formula's range and keep its integral.
bool project(const Run *run, const Level *level, Formula formula, bool lumped, double *u);

// The same for the function that `terms` give as their flux at VALUE.
bool project_terms(const Level *level, Terms *terms, const void *context, bool lumped, double *u,
                   Fault *fault);

// Runs a program at a patch's points, with the first function as u, ux and uy.
bool run_on_patch(Program *program, const Patch *patch, double *values, Fault *fault);

// Reports progress and offers a preview, a few times a second.
bool show_state(Run *run, const Level *level, const double *state);

// Adds what to try to a failure of Newton's method. False.
bool advise(Fault *fault, const char *place, const char *format, ...) PRINTF_LIKE(3);

// Takes the solution into the level, and Newton's report into the result.
bool keep_solution(Run *run, Level *level, const Newton *newton, const double *state);

// Makes room for the frames of a run of time steps, and keeps the state as step 0.
bool begin_steps(Run *run, Level *level, int steps, const double *state);

// Adds a time step to the result, with its frame if that is one to keep.
bool record_step(Run *run, Level *level, const Newton *newton, StepFigures figures,
                 const double *state);
