// The value of greatest size, between the nodes too.
#pragma once

#include "core/element/broken.h"

typedef struct {
    double u; // with its sign
    Point at;
    double z;      // in a solid
    int component; // of a displacement
} Maximum;

Maximum find_maximum(const BrokenSpace *broken, const double *nets);
