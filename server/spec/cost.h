// What a problem will take, as far as its spec tells.
#pragma once

#include "core/equation/problem.h"

typedef struct {
    bool small;       // is it likely to end within a second or two?
    double megabytes; // at its peak; on the high side
} Cost;

Cost estimate_cost(const Problem *problem);
