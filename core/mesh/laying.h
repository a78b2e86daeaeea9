// Makes a straight line a chain of fixed sides in a web that has nodes at its ends.
#pragma once

#include "core/mesh/web.h"

typedef struct {
    Web *web;
    Leg line;
    Point along;       // its direction
    int (*crossed)[2]; // the ends of the loose sides in the way
    int count, capacity;
} Laying;

enum { BLOCKED = -2 };

// Fixes the side from a node on the line to the next, which it returns; or the node itself, if it
// first had to split a fixed side in the way. NONE if the line ends or leaves the plate at the
// node, and BLOCKED if round-off bars the way.
int lay_side(Laying *laying, int node);
