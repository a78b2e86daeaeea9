#pragma once

#include "core/problem/level.h"
#include "core/problem/result.h"

// Each rule's edges and, with a residual, its reaction. The reactions and the load sum to zero.
bool level_rule_figures(const Level *level, const double *residual, RuleFigures *rules,
                        Fault *fault);
