// What a bound or an enclosure takes for granted, beside its theorem.
#pragma once

#include "core/formula/graph.h"

typedef enum {
    ASSUMES_PLATE = 1,
    ASSUMES_ROUND_OFF = 2,
    ASSUMES_LIBRARY = 4,
    ASSUMES_MORLEY_CONSTANT = 8,
    ASSUMES_STABLE_FACTOR = 16,
} Assumption;

// Those of any bound that this formula enters. It may be absent.
static inline unsigned assumptions_with(Formula formula) {
    bool calls = formula.graph && formula.graph->nodes[formula.term].degree == NOT_POLYNOMIAL;
    return ASSUMES_PLATE | ASSUMES_ROUND_OFF | (calls ? ASSUMES_LIBRARY : 0);
}
