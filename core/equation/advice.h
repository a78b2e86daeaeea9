// Warnings of what a right answer to the stated problem may still mislead about.
#pragma once

#include "core/equation/level.h"

// On the penalty and the quadrature, for any equation; give_advice includes it.
void advise_on_method(const Level *level, Warnings *warnings);

bool give_advice(const Problem *problem, const Level *level, Result *result, Fault *fault);

// Does `exact` meet the boundary conditions, and the equation if f was given too?
bool check_exact(const Problem *problem, const Level *level, bool load_derived, Warnings *warnings,
                 Fault *fault);
