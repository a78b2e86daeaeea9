// Grid lines for a lattice that pass through figures which are parallel to the axes.
#pragma once

#include "core/mesh/figure.h"
#include "core/mesh/lattice.h"

typedef struct {
    Grid grid;    // without lines, if no grid of well-shaped cells serves
    int halvings; // that are still to come
} Ruling;

// For about cells[0] × cells[1] rectangles, and just those if the figures lie on them. Unless the
// counts are `fixed`, a few more may be taken for better shapes.
bool ruling_create(Pool *pool, const Lattice *lattice, Shape shape, const double cells[2],
                   bool fixed, Figures figures, Ruling *ruling, Fault *fault);
