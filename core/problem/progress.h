// What the loops in the plane and in space share: the clock, the history and the report.
#pragma once

#include "core/problem/level.h"
#include "core/run/solve.h"

struct Run {
    Pool *pool;
    Problem problem; // with f filled in
    bool load_derived;
    const char *no_bound; // why the latest level has none
    Result *result;
    Observer observer;
    Phase phase;
    double phase_began, level_began;
    Fault *fault;
};

void run_enter(Run *run, Phase phase);

// Offers the observer a plane solution on the way to the result.
void run_show(const Run *run, const Field *field);

static inline bool adapts_locally(const Problem *problem) {
    return problem->adapt.enabled && problem->adapt.theta < 1;
}

static inline bool wants_indicators(const Problem *problem) {
    return problem->report & REPORT_ESTIMATE || adapts_locally(problem);
}

// Against the limit, max_dofs and the number of modes.
bool run_check_first_mesh(const Run *run, int dofs);

// Should an adaptive run's first mesh be finer, to carry the modes?
bool run_starts_too_coarse(const Run *run, int dofs);

// Adds a mesh to the history, with the solver's report and the modes' values, if there are any.
bool run_record(Run *run, LevelFigures figures, SolverReport solver, const Modes *modes);

// False, with a warning, once the history is full.
bool run_has_room(Run *run);

// Takes the field into the result, with its maximum and probes. Modes are scaled to a maximum of 1.
bool run_report_field(Run *run, Field field);

// Meshes a plane domain. Whatever can be refused without solving is refused here.
bool first_level(Run *run, Level *level);

// The last mesh's area and penalties.
void report_mesh(const Level *level, Result *result);

bool solve_in_the_plane(Run *run);
bool solve_in_space(Run *run);
