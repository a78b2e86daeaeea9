// The static plate: D Δ²u = f.
#pragma once

#include "core/equation/level.h"

// Fills in the level from its form to its solution.
bool biharmonic_solve(Level *level, const Problem *problem, Warnings *warnings, Fault *fault);

// Each rule's edges and reaction. The reactions and the load sum to zero.
bool biharmonic_reactions(const Level *level, RuleFigures *rules, Fault *fault);
