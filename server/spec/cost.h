// What a problem will take, as far as its spec tells.
#pragma once

#include "core/equation/problem.h"

typedef struct {
    bool small;             // is it likely to end within a second or two?
    double megabytes;       // at its peak; on the high side
    double least_megabytes; // with less it cannot end
    bool by_adapting;       // is that for a later mesh than the first?
} Cost;

Cost estimate_cost(const Problem *problem);

typedef struct {
    double bytes;
    const char *advice; // a sentence for a job that needs more
} MemoryLimit;

// Refuses a job that cannot fit.
bool check_cost(Cost cost, MemoryLimit limit, Fault *fault);
