// Numbers sets of vertices, with repeats, in the order that they are first met: edges, faces, and
// the lattice points of a tetrahedron.
#pragma once

#include "core/base/pool.h"

enum { MAX_TUPLE = 5 };

typedef struct {
    Pool *pool;
    int length; // of each tuple
    int count, capacity, slot_count;
    int *members, *slots;
} Tuples;

// The tuple's number, or −1. The members may come in any order.
int tuples_find(const Tuples *tuples, const int *members);

// Numbers it if it is new. If memory is short it returns 0, and the pool has failed.
int tuples_add(Tuples *tuples, const int *members);
