// Makes a level ready to be solved.
#pragma once

#include "core/problem/equation.h"

// Fills in the level as far as its space, which tells the number of unknowns.
bool level_prepare(Level *level, const Problem *problem, const Mesh *mesh, Fault *fault);

// Gives it the plate's form.
bool level_pose(Level *level, const Problem *problem, Fault *fault);

// Makes room for the problem's modes.
bool prepare_modes(Level *level, const Problem *problem, Fault *fault);

// Fails unless there are enough unknowns.
bool check_mode_count(const Problem *problem, int dofs, Fault *fault);

// Explains why the form's matrix is not positive definite. False.
bool explain_indefinite(const Level *level, const Problem *problem, Fault *fault);
bool explain_buckled(Fault *fault);
