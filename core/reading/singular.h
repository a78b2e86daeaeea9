// Which extremes the true field lacks, because it is infinite at some point.
#pragma once

#include "core/problem/level.h"
#include "core/problem/result.h"
#include "core/reading/wedge.h"

// For point loads and columns, which it also warns of; for jumps in what lines bear or are held to;
// and for the vertices where supports or materials meet. `residual` gives the columns' reactions,
// and may be NULL.
bool mark_unbounded(const Level *level, const Field *field, const double *residual,
                    Extremes *extremes, Warnings *warnings, Fault *fault);

// For a singularity of which the signs are not known.
void mark_severity(Extremes *extremes, Severity severity);
