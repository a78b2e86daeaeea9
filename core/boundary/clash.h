// Points of the boundary where the conditions on the two sides ask for different things.
#pragma once

#include "core/boundary/boundary.h"

// Near one, u ~ rʲ g(θ) with j the order.
typedef struct {
    Point at;
    int edges[2]; // that arrive and leave; the same if the data jumps inside an edge
    int order;    // of the lowest derivatives that disagree: 0, 1 or 2
    double gap;   // by how much
} Clash;

typedef struct {
    Clash *items;
    int count;
} Clashes;

// Second derivatives are compared only between two rules that hold the deflection on straight
// edges.
bool find_clashes(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault);

static inline bool has_infinite_energy(const Clash *clash) {
    return clash->order <= 1;
}

// Among those of infinite energy, the widest of the lowest order; or NULL.
const Clash *worst_jump(Clashes clashes);
