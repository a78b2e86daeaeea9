// The ways to cut a piece: along a jump, across a ridge, into strips beside a curve, or into four.
#pragma once

#include "core/integral/piece.h"

enum { MOST_PARTS_OF_A_CUT = 12 };

typedef struct {
    int count;
    Piece parts[MOST_PARTS_OF_A_CUT]; // yet to be assessed, but for a lens
    double miss;                      // that the cut itself adds
} Cut;

// In the way that helps most. No parts if the piece is too small to cut, or if the pool fails,
// which keeps their sides and lenses.
void cut_piece(const Quadrature *quadrature, TestSpace tests, const Piece *piece, Pool *pool,
               Cut *cut);
