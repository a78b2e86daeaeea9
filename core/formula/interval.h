// The range of a program's results over a box, by interval arithmetic. Rounding is not directed:
// a range is right up to round-off, and may be far too wide.
#pragma once

#include "core/formula/program.h"

typedef struct {
    double low, high; // the whole line where a result may be undefined
} Interval;

// ranges[i] holds the results of instruction i.
void program_enclose(const Program *program, Box box, Interval *ranges);

static inline bool interval_has_zero(Interval a) {
    return a.low <= 0 && a.high >= 0;
}

// The least and the greatest absolute value.
static inline double interval_least(Interval a) {
    return interval_has_zero(a) ? 0 : lesser(fabs(a.low), fabs(a.high));
}

static inline double interval_greatest(Interval a) {
    return greater(fabs(a.low), fabs(a.high));
}
