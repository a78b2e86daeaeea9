// On a fine mesh one analysis serves many cells: a formula that is analytic well beyond a block of
// cells is so around each of them.
#pragma once

#include "core/integral/piece.h"

typedef struct Zones Zones;

Zones *zones_create(Pool *pool, const Mesh *mesh, const Program *program, Fault *fault);

// If the formula is smooth around the cell, fills in the figures of the piece that is all of it,
// and returns its branch. Otherwise NULL. Either way the analysis may be spoiled.
const double *zone_assess(Zones *zones, const Quadrature *quadrature, int cell, Piece *piece);

const Analysis *analyse_box(Analysis *analysis, Box box);
