// What the equations that Newton's method solves share: loads, projections, progress and frames.
#pragma once

#include "core/form/system.h"
#include "core/problem/equation.h"

// For the level's space. `tolerance` is Newton's, unless the spec has one of its own.
System *level_system(Pool *pool, const Run *run, const Level *level, const TermList *terms,
                     bool is_definite, double tolerance);

// The level's bending, times a factor, for one component.
static inline FormTerm bending_times(const Level *level, double factor, int component) {
    FormTerm term = *bending_of(level->form);
    term.factor = factor;
    term.component = component;
    return term;
}

// `dual` becomes (f, v) with the problem's point loads.
bool assemble_load(Run *run, Level *level, Formula f, double *dual);

// Sets the held degrees of freedom in `u` to those of g on the whole boundary, and `dual`, unless
// it is NULL, to what the plate's form needs with them.
bool impose_data(Run *run, const Level *level, Formula g, double *u, double *dual);

// The L² projection of a formula, which may use noise(). `lumped` gives local means instead, which
// stay within the formula's range and keep its integral.
bool project(const Run *run, const Level *level, Formula formula, int seed, bool lumped, double *u);

// The same for the function that `terms` give as their flux at VALUE.
bool project_terms(const Level *level, Flux *terms, void *context, bool lumped, double *u,
                   Fault *fault);

// Runs a program at an integrand's points, with the first function as u, ux and uy.
bool run_at_points(Program *program, const Integrand *p, double *values, Fault *fault);

// Reports progress and offers a preview, a few times a second.
bool show_state(Run *run, const Level *level, const double *state);

// Adds what to try to a failure of Newton's method. False.
bool advise(Fault *fault, const char *place, const char *format, ...) PRINTF_LIKE(3);

// Takes the solution into the level, and Newton's report into the result.
bool keep_solution(Run *run, Level *level, const System *system, const double *state);

// Makes room for the frames of a run of time steps, and keeps the state as step 0. `frames` is the
// most to keep after that; or UNSET.
bool begin_steps(Run *run, Level *level, int steps, int frames, const double *state);

// Adds a time step to the result, with its frame if that is one to keep.
bool record_step(Run *run, Level *level, const System *system, StepFigures figures,
                 const double *state);
