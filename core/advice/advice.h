// Warnings of what a right answer to the stated problem may still mislead about.
#pragma once

#include "core/problem/level.h"
#include "core/problem/result.h"

// On the penalty and the quadrature, for any equation; give_advice includes it.
// A result is `vouched_for` by a small bound.
void advise_on_method(const Level *level, bool vouched_for, Warnings *warnings);

bool give_advice(const Problem *problem, const Level *level, Result *result, Fault *fault);

// Its parts. On the corners and junctions where moments or reactions are infinite:
bool advise_on_corners(const Problem *problem, const Level *level, Result *result, Fault *fault);

// On rules that probably do not do what was meant:
bool advise_on_supports(const Boundary *boundary, Warnings *warnings, Fault *fault);

// On what of a structure does nothing, or is not followed by the mesh or the element:
bool advise_on_structure(const Problem *problem, const Level *level, Result *result, Fault *fault);

// On where the theory of thin plates ends:
bool advise_on_theory(const Problem *problem, const Level *level, Result *result, Fault *fault);

// On formulas for the load that do nothing, wholly or in part. For any equation, after the solve.
bool advise_on_load(const Problem *problem, Result *result, Fault *fault);

// Does `exact` meet the boundary conditions, and the equation if f was given too?
bool check_exact(const Problem *problem, const Level *level, Warnings *warnings, Fault *fault);
bool check_exact_in_box(const Problem *problem, Brick brick, Warnings *warnings, Fault *fault);
