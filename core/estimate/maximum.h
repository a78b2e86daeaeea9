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

// Any function on a reference cell.
typedef struct {
    Shape shape;
    double (*height)(const void *context, Point reference);
    const void *context;
} Hill;

typedef struct {
    double height;
    Point reference;
} Summit;

// From the highest point of a lattice, by ever shorter steps.
Summit climb(Hill hill);
